// The commonest cells of a text file, which Arrow does not read: 1,234.56 and 1.234,56.
#include <array>
#include <cstdint>
#include <string_view>

#include "bindings.hpp"
#include "numerics/special.hpp"

namespace tailwise::bindings {
namespace {

/// Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded.
constexpr std::array<double, 16> kTens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/// NaN unless the text is digits, perhaps with a minus, groups of three and a decimal mark.
double plain_number(std::string_view text, char mark) {
  const bool negative = !text.empty() && text.front() == '-';
  text.remove_prefix(negative ? 1 : 0);
  std::uint64_t whole = 0;
  std::size_t at = 0;
  std::size_t digits = 0;
  const auto run = [&] {
    const std::size_t start = at;
    for (; at < text.size() && text[at] >= '0' && text[at] <= '9'; ++at)
      whole = 10 * whole + static_cast<std::uint64_t>(text[at] - '0');
    digits += at - start;
    return at - start;
  };
  const auto skip = [&](char wanted) {
    const bool found = at < text.size() && text[at] == wanted;
    at += found ? 1 : 0;
    return found;
  };
  const std::size_t lead = run();
  while (skip(mark == '.' ? ',' : '.')) {
    if (lead > 3 || text.front() == '0' || run() != 3) return detail::kNaN;
  }
  const std::size_t decimals = skip(mark) ? run() : 0;
  if (lead == 0 || at < text.size() || digits >= kTens.size()) return detail::kNaN;
  const double size = static_cast<double>(whole) / kTens[decimals];
  return negative ? -size : size;
}

}  // namespace

void register_cells(py::module_& module) {
  using Offsets = py::array_t<std::int32_t, py::array::c_style>;
  module.def("plain_numbers", [](const Offsets& offsets, std::string_view data, char mark) {
    const std::int32_t* starts = offsets.data();
    std::vector<double> values(static_cast<std::size_t>(offsets.size()) - 1);
    return to_array(without_gil([&] {
      for (std::size_t i = 0; i < values.size(); ++i) {
        const auto size = static_cast<std::size_t>(starts[i + 1] - starts[i]);
        values[i] = plain_number(data.substr(static_cast<std::size_t>(starts[i]), size), mark);
      }
      return std::move(values);
    }));
  });
}

}  // namespace tailwise::bindings
