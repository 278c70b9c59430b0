#include "bindings.hpp"
#include "results/total/total_state.hpp"

namespace tailwise::bindings {

void register_total(py::module_& module) {
  py::class_<TotalConfidence>(module, "TotalConfidence")
      .def("answer", &answers<TotalConfidence>)
      .def(
          "mean", [](const TotalConfidence& c) { return to_pair(c.mean()); }, Unlocked())
      .def(
          "premium", [](const TotalConfidence& c) { return to_pair(c.premium()); }, Unlocked())
      .def("kind", [](const TotalConfidence& c) { return static_cast<int>(c.kind()); })
      .def("assumptions", &TotalConfidence::assumptions);
  py::class_<Total>(module, "Total")
      .def(py::init([](const Fit& fit, double retention, double limit, double deductible,
                       std::optional<std::vector<double>> reinstatements,
                       std::optional<double> per_year, std::optional<double> dispersion) {
        const TotalOptions options{retention, limit,     deductible, std::move(reinstatements),
                                   per_year,  dispersion};
        return without_gil([&] { return fit.total(options); });
      }))
      .def("answer", &answers<Total>)
      .def("mean", &Total::mean, Unlocked())
      .def("premium", &Total::premium, Unlocked())
      .def("per_year", &Total::per_year)
      .def("frequency", &Total::frequency)
      .def("dispersion", &Total::dispersion)
      .def(
          "past", [](const Total& total) { return detail::Access::state(total)->past(); },
          Unlocked())
      .def("explanation", &Total::explanation)
      .def("notes", &Total::notes, Unlocked())
      .def("confidence", &confidence_of<Total>);
}

}  // namespace tailwise::bindings
