#include "bindings.hpp"
#include "support/text.hpp"

namespace tailwise::bindings {

template <class Entry>
const Entry* Rows::hold(py::handle column) {
  if (column.is_none()) return nullptr;
  const auto array = column.cast<py::array_t<Entry, py::array::c_style | py::array::forcecast>>();
  detail::require(size_of(array) == intake.size, "The columns differ in length. Make them alike.");
  held.push_back(array);
  return array.data();
}

Rows::Rows(const Array& values, const py::dict& columns,
           const std::map<std::string, Array>& covariates)
    : held{values}, intake{values.data(), size_of(values)} {
  if (columns.empty() && covariates.empty()) return;
  const auto get = columns.attr("get");
  intake.times = hold<double>(get("times"));
  intake.locals = hold<double>(get("locals"));
  intake.marks = hold<double>(get("censored"));
  intake.reported_above = hold<double>(get("reported_above"));
  intake.counts = hold<double>(get("counts"));
  if (const py::object origin = get("origin"); !origin.is_none())
    intake.origin = std::make_shared<const detail::Origin>(origin.cast<detail::Origin>());
  intake.labels = hold<std::size_t>(get("labels"));
  intake.day = get("day", 1).cast<double>();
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
  module.def("share_period", &detail::share_period);
}

}  // namespace tailwise::bindings
