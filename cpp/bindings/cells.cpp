// The numbers, dates, codes and totals in the cells of a file.
#include "bindings.hpp"
#include "data/cells/dates.hpp"
#include "data/cells/missing_codes.hpp"
#include "data/cells/numbers.hpp"
#include "data/cells/totals.hpp"

namespace tailwise::bindings {
namespace {

using detail::Codes;
using detail::NumberColumn;
using detail::Totals;
using Mask = py::array_t<bool, py::array::c_style>;
using detail::Text;
using Offsets = py::array_t<std::int32_t, py::array::c_style>;

detail::Cells cells_of(const Offsets& offsets, Text data) {
  return {offsets.data(), size_of(offsets) - 1, data};
}

py::tuple read_numbers(NumberColumn& column, const Offsets& offsets, Text data) {
  const detail::Cells cells = cells_of(offsets, data);
  std::vector<double> values(cells.size);
  const auto fault = without_gil([&] { return column.read(cells, values.data()); });
  return py::make_tuple(to_array(std::move(values)),
                        fault ? std::optional(std::pair(fault->cell, fault->words)) : std::nullopt);
}

/// The instants, with NaN for whatever is no date in the format; and the local times if any has a
/// zone.
py::tuple read_dates(const Offsets& offsets, Text data,
                     const std::tuple<std::string, std::string, std::string, std::size_t>& form,
                     double latest) {
  const detail::Cells cells = cells_of(offsets, data);
  const auto format =
      std::apply([](const auto&... parts) { return detail::DateFormat{parts...}; }, form);
  std::vector<double> instants(cells.size, detail::kNaN);
  std::vector<double> locals = instants;
  bool zoned = false;
  without_gil([&] {
    const detail::Date last = detail::date_of(latest);
    for (std::size_t i = 0; i < cells.size; ++i) {
      if (const auto date = read_date(cells[i], format, last)) {
        instants[i] = date->instant;
        locals[i] = date->local;
        zoned = zoned || date->zoned;
      }
    }
  });
  return py::make_tuple(to_array(std::move(instants)),
                        zoned ? py::object(to_array(std::move(locals))) : py::none());
}

/// Its layout and mark, how many digits its first number has, and whether it has a time of day.
auto date_layout(Text text) {
  const auto found = detail::date_spelling(text);
  return found ? std::optional(std::tuple(found->layout, std::string(found->mark),
                                          found->numbers[0].size(), !found->clock[0].empty()))
               : std::nullopt;
}

}  // namespace

void register_cells(py::module_& module) {
  module.def("is_number", &detail::is_number);
  module.def("is_missing", &detail::is_missing);
  module.def("split_unit", &detail::split_unit);
  module.def("number_in", [](Text text, char mark) {
    const auto number = detail::written(text);
    return number ? number->value(mark) : std::nullopt;
  });
  py::class_<NumberColumn>(module, "NumberColumn")
      .def(py::init([](std::optional<char> mark, std::optional<char> beside, bool point_is_usual) {
        return NumberColumn(mark.value_or('\0'), beside.value_or('\0'), point_is_usual);
      }))
      .def("read", &read_numbers)
      .def("mark",
           [](const NumberColumn& own) { return std::string(own.mark() == 0 ? 0 : 1, own.mark()); })
      .def("unit", &NumberColumn::unit)
      .def("suffixes", &NumberColumn::suffixes)
      .def("remarks", &NumberColumn::remarks);
  module.def("date_layout", &date_layout);
  module.def("read_dates", &read_dates);
  module.def("is_usual_code", &detail::is_usual_code);
  py::class_<Codes>(module, "Codes")
      .def(py::init<const std::vector<double>&, std::optional<double>>())
      .def("can_judge",
           [](const Codes& own, const Array& x) { return own.can_judge(x.data(), size_of(x)); })
      .def("take",
           [](Codes& own, Array& x, const std::optional<Mask>& spared, bool single) {
             own.take(x.mutable_data(), size_of(x), spared ? spared->data() : nullptr, single);
           })
      .def("found", &Codes::found);
  py::class_<Totals>(module, "Totals")
      .def(py::init<>())
      .def("rows_in", [](Totals& own, const Array& x, const std::set<std::size_t>& labelled,
                         bool last) { return own.in(x.data(), size_of(x), labelled, last); });
}

}  // namespace tailwise::bindings
