// Builds messages.
#pragma once

#include <cmath>
#include <cstddef>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>
#include <type_traits>

#include "tailwise/errors.hpp"

namespace tailwise::detail {

template <class Part>
void put(std::ostream& out, const Part& part) {
  if constexpr (std::is_floating_point_v<Part>) {
    if (std::abs(part) >= 1e4 && std::abs(part) < 1e13) return put(out, std::llround(part));
  }
  out << part;
}

/// The parts in a row, whatever the program's locale. Numbers get four digits, or all before the
/// point.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(4);
  (put(out, parts), ...);
  return out.str();
}

template <class... Parts>
[[noreturn, gnu::noinline, gnu::cold]] void refuse(const Parts&... parts) {
  throw DataError(text(parts...));
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) refuse(parts...);
}

inline std::string with_commas(unsigned long long count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

/// The N of "1 in N", in full while that is readable.
inline std::string one_in(double p) {
  return p < 1e-12 ? text(1 / p)
                   : with_commas(static_cast<unsigned long long>(std::llround(1 / p)));
}

/// Those that are not empty, with something between.
template <class Parts>
std::string separated(const Parts& parts, const char* between) {
  std::string all;
  for (const std::string_view part : parts)
    all.append(all.empty() || part.empty() ? "" : between).append(part);
  return all;
}

inline std::string sentences(std::initializer_list<std::string> parts) {
  return separated(parts, " ");
}

/// "1 value", "2 values".
inline std::string plural(std::size_t count, const char* noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace tailwise::detail
