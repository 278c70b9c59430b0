#include "bindings.hpp"
#include "support/text.hpp"

namespace tailwise::bindings {

template <class Entry>
const Entry* Rows::hold(py::handle column) {
  if (column.is_none()) return nullptr;
  using Column = py::array_t<Entry, py::array::c_style | py::array::forcecast>;
  const auto array =
      Column::check_(column) ? py::reinterpret_borrow<Column>(column) : column.cast<Column>();
  detail::require(size_of(array) == intake.size, "The columns differ in length. Make them alike.");
  held.push_back(array);
  return array.data();
}

Rows::Rows(const Array& values, const py::dict& columns,
           const std::map<std::string, Array>& covariates)
    : held{values}, intake{values.data(), size_of(values)} {
  for (const auto& [key, column] : columns) {
    const auto name = key.cast<std::string_view>();
    if (name == "times") intake.times = hold<double>(column);
    if (name == "locals") intake.locals = hold<double>(column);
    if (name == "censored") intake.marks = hold<double>(column);
    if (name == "reported_above") intake.reported_above = hold<double>(column);
    if (name == "counts") intake.counts = hold<double>(column);
    if (name == "labels") intake.labels = hold<std::size_t>(column);
    if (name == "day") intake.day = column.cast<double>();
    if (name == "origin" && !column.is_none())
      intake.origin = std::make_shared<const detail::Origin>(column.cast<detail::Origin>());
  }
  for (const auto& [name, column] : covariates) intake.covariates[name] = hold<double>(column);
}

void register_rows(py::module_& module) {
  using detail::Groups;
  using Which = std::optional<py::array_t<std::int64_t, py::array::c_style>>;
  py::class_<SampleOptions>(module, "SampleOptions")
      .def(py::init([](std::size_t keep, bool lower, bool omit) {
        return SampleOptions{keep, lower ? Tail::lower : Tail::upper,
                             omit ? NanPolicy::omit : NanPolicy::raise};
      }));
  py::class_<detail::Origin>(module, "Origin")
      .def(py::init<std::optional<std::string>, bool, std::vector<std::string>, bool,
                    std::string>());
  py::class_<detail::Stated>(module, "Stated")
      .def(py::init(&detail::stated_years))
      .def(py::init([](double first, double last) { return detail::stated_span({first, last}); }));
  py::class_<Rows>(module, "Rows")
      .def(py::init<const Array&, const py::dict&, const std::map<std::string, Array>&>());
  py::class_<Groups>(module, "Groups")
      .def(py::init<SampleOptions>())
      .def("add",
           [](Groups& groups, const Rows& rows, const Which& which) {
             without_gil([&] { groups.add(rows.intake, which ? which->data() : nullptr); });
           })
      .def("samples", &Groups::samples);
  module.def("days",
             [](const py::array_t<std::int64_t, py::array::c_style>& ticks, double per_day) {
               py::array_t<double> days(ticks.size());
               detail::kernels().days(ticks.data(), size_of(ticks), per_day, days.mutable_data());
               return days;
             });
  module.def("share_period", &detail::share_period);
}

}  // namespace tailwise::bindings
