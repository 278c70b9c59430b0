#include "bindings.hpp"

namespace tailwise::bindings {

void register_rolling(py::module_& module) {
  py::class_<Window>(module, "Window").def(py::init([](double length, bool days, std::size_t step) {
    return Window{length, days ? RunUnit::days : RunUnit::observations, step};
  }));
  module.def("rolling", [](const Sample& sample, const MethodHandle& method, const Window& window,
                           FitOptions options, py::handle progress) {
    options.execution = execution(options.execution.threads, progress);
    Rolling found =
        without_gil([&, own = sample] { return rolling(own, method.method, window, options); });
    return py::make_tuple(found.table, to_array(std::move(found.positions)),
                          to_array(std::move(found.times)));
  });
  module.def("backtest", [](const Sample& sample, const MethodHandle& method, double p,
                            const Window& window, FitOptions options, py::handle progress) {
    options.execution = execution(options.execution.threads, progress);
    Backtest b =
        without_gil([&, own = sample] { return backtest(own, method.method, p, window, options); });
    return py::make_tuple(to_array(std::move(b.positions)), to_array(std::move(b.times)),
                          to_array(std::move(b.values)), to_array(std::move(b.levels)), b.tested,
                          b.without_estimate, b.expected, b.observed, b.rate_pvalue,
                          b.independence_pvalue, to_array(std::move(b.shortfalls)),
                          b.shortfall_pvalue, b.most_in_250, b.notes);
  });
}

}  // namespace tailwise::bindings
