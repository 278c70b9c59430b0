#include "bindings.hpp"
#include "results/tables/comparison.hpp"

namespace tailwise::bindings {

void register_compare(py::module_& module) {
  // `first` is a fit of the same sample, to lead the rows.
  module.def("compare", [](const Sample& sample, const std::vector<MethodHandle>& handles,
                           const FitOptions& options, const std::optional<Fit>& first) {
    std::vector<Method> methods;
    methods.reserve(handles.size());
    for (const MethodHandle& handle : handles) methods.push_back(handle.method);
    const Comparison found = without_gil([&, own = sample] {
      Comparison all = compare(own, methods, options);
      if (!first) return all;
      std::vector<ComparedFit> rows(1);
      rows[0].method = first->method();
      rows[0].fit = first;
      rows.insert(rows.end(), all.rows.begin(), all.rows.end());
      return detail::measured(std::move(rows));
    });
    py::list rows;
    for (const ComparedFit& row : found.rows)
      rows.append(py::make_tuple(row.fit, row.message, row.refused, row.aic, row.qq_error));
    return py::make_tuple(rows, found.top);
  });
}

}  // namespace tailwise::bindings
