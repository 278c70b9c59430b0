// Samples are the one mutable class. They change only while the GIL is held, and work that
// releases it takes its own copy of the handle first.
#include "automatic/codes.hpp"
#include "bindings.hpp"
#include "data/observed.hpp"
#include "data/survival.hpp"
#include "storage/storage.hpp"

namespace tailwise::bindings {
namespace {

SampleOptions options_of(std::size_t keep, bool lower, bool omit) {
  return {keep, lower ? Tail::lower : Tail::upper, omit ? NanPolicy::omit : NanPolicy::raise};
}

Sample make(const Array& x, const SampleOptions& options, const std::optional<Array>& times,
            bool may_borrow) {
  const auto owner = keep_alive(x);
  return without_gil([&] {
    if (may_borrow && !times) return detail::borrow_if_large(x.data(), size_of(x), options, owner);
    return Sample(x.data(), size_of(x), options, times ? times->data() : nullptr);
  });
}

py::tuple to_tuple(Curve curve) {
  return py::make_tuple(to_array(std::move(curve.x)), to_array(std::move(curve.y)), curve.k,
                        curve.odds);
}

}  // namespace

// NOLINTBEGIN(performance-unnecessary-value-param): the copies are the point, see above
void register_sample(py::module_& module) {
  module.def("is_usual_code", &detail::is_usual_code);
  module.def("share_period", [](std::vector<Sample> groups) {
    const std::vector<bool> shared = detail::share_period(groups);
    return std::pair(groups, shared);
  });
  py::class_<SampleOptions>(module, "SampleOptions").def(py::init(&options_of));
  py::class_<Sample>(module, "Sample")
      .def(py::init(&make))
      .def("copy", [](const Sample& s) { return s; })
      .def("merge", &Sample::merge)
      .def("update_at",
           [](Sample& s, const Array& x, const std::optional<Array>& times,
              const py::array_t<std::size_t, py::array::c_style>& rows) {
             detail::update_at(s, x.data(), size_of(x), times ? times->data() : nullptr,
                               rows.data());
           })
      .def("with_tail",
           [](const Sample& s, bool lower) {
             return detail::with_tail(s, lower ? Tail::lower : Tail::upper);
           })
      .def("n", &Sample::n)
      .def("omitted", &Sample::omitted)
      .def("kept", &Sample::kept)
      .def("keep", [](const Sample& s) { return s.options().keep; })
      .def("lower", [](const Sample& s) { return s.options().tail == Tail::lower; })
      .def("omit", [](const Sample& s) { return s.options().nan_policy == NanPolicy::omit; })
      .def("per_year", &Sample::per_year)
      .def("set_years", &Sample::set_years)
      .def("time_range",
           [](const Sample& s) {
             const detail::Period& period = detail::state_of(s).period;
             return period.known() ? std::optional(std::pair(period.first, period.last))
                                   : std::nullopt;
           })
      .def("remarks_on_time",
           [](const Sample& s, const std::string& place) {
             return remarks_on_time(detail::state_of(s), place);
           })
      .def("top",
           [](Sample s, std::size_t count) {
             return to_array(without_gil([&] { return s.top(count); }));
           })
      .def("positions",
           [](Sample s, std::size_t count) {
             return to_array(without_gil([&] { return s.positions(count); }));
           })
      .def("censored", &Sample::censored)
      .def("set_censored",
           [](Sample& s, const py::array_t<bool, py::array::c_style>& marks) {
             s.set_censored(std::vector<bool>(marks.data(), marks.data() + marks.size()));
           })
      .def("survival",
           [](const Sample& s, std::size_t count) {
             // The middle of each exact value's step; NaN for a censored one.
             const auto survival = survival_of(detail::state_of(s));
             std::vector<double> chances(survival ? std::min(count, s.n()) : 0);
             for (std::size_t j = 0; j < chances.size(); ++j)
               chances[j] = survival->censored(j)
                                ? detail::kNaN
                                : (survival->among(j) + survival->among(j + 1)) / 2;
             return to_array(std::move(chances));
           })
      .def("years",
           [](const Sample& s) {
             const auto& years = detail::state_of(s).years;
             return to_array(std::vector<std::int64_t>(years.begin(), years.end()));
           })
      .def("series",
           [](const Sample& s) {
             const detail::SampleState all = detail::state_of(s).owned();
             std::vector<std::size_t> positions(all.values.size());
             for (std::size_t i = 0; i < positions.size(); ++i) positions[i] = all.position(i);
             return py::make_tuple(to_array(std::move(positions)),
                                   to_array(std::vector(all.times.begin(), all.times.end())),
                                   to_array(std::vector(all.values.begin(), all.values.end())));
           })
      .def("qq",
           [](Sample s, int kind) {
             return to_tuple(without_gil([&] { return qq(s, static_cast<QQ>(kind)); }));
           })
      .def("mean_excess",
           [](Sample s) { return to_tuple(without_gil([&] { return mean_excess(s); })); })
      .def("truncation_test",
           [](Sample s, std::size_t k) {
             return without_gil([&] { return truncation_test(s, k); });
           })
      .def("extremal_index", &extremal_index)
      .def("choose_run",
           [](const Sample& s, std::optional<double> threshold) {
             const Run run = choose_run(s, threshold);
             return std::pair(run.length, run.unit == RunUnit::days);
           })
      .def("decluster",
           [](const Sample& s, double run, bool days, std::optional<double> threshold) {
             return decluster(s, run, days ? RunUnit::days : RunUnit::observations, threshold);
           })
      .def(py::pickle([](const Sample& s) { return py::bytes(detail::to_bytes(s)); },
                      [](const py::bytes& bytes) {
                        return detail::sample_from_bytes(std::string_view(bytes));
                      }))
      .def("to_bytes", [](const Sample& s) { return py::bytes(detail::to_bytes(s)); })
      .def_static("from_bytes", &detail::sample_from_bytes);
}
// NOLINTEND(performance-unnecessary-value-param)

}  // namespace tailwise::bindings
