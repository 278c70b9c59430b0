#include "bindings.hpp"
#include "results/tables/batch.hpp"
#include "results/tables/path.hpp"

namespace tailwise::bindings {
namespace {

auto study(const Array& samples, const MethodHandle& method, std::vector<std::size_t> k,
           std::optional<double> p, std::string parameter, double truth, unsigned threads,
           py::handle progress) {
  const Execution how = execution(threads, progress);
  const detail::StudyDesign design{samples.data(),
                                   static_cast<std::size_t>(samples.shape(0)),
                                   static_cast<std::size_t>(samples.shape(1)),
                                   std::move(k),
                                   p,
                                   std::move(parameter),
                                   truth};
  std::vector<std::tuple<double, double, double, std::size_t>> rows;
  for (const auto& row : without_gil([&] { return detail::study(design, method.method, how); })) {
    rows.emplace_back(row.median, row.bias, row.mse, row.failed);
  }
  return rows;
}

template <class Result, class... Arguments>
auto column(Result (Table::*get)(Arguments...) const) {
  return [get](const Table& table, Arguments... arguments) {
    return to_array(without_gil([&] { return (table.*get)(arguments...); }));
  };
}

template <class Asked>
py::array_t<double> table_answers(const Asked& asked, int kind, const Array& first,
                                  const std::optional<Array>& second) {
  std::vector<detail::Quantity> quantities(size_of(first));
  for (std::size_t i = 0; i < quantities.size(); ++i)
    quantities[i] = quantity_at(kind, first, second, i);
  return flat([&] { return detail::answers(asked, quantities); });
}

py::object pooling(const Table& table) {
  const std::optional<Pooling> found = table.pooling();
  if (!found) return py::none();
  const auto figures = [](const Pooled& one) {
    return std::tuple(one.centre, one.spread, one.weight);
  };
  return py::make_tuple(found->series, found->effective_series, figures(found->shape),
                        figures(found->dispersion), found->relative, found->odd);
}

/// What each series of a pool says of its shape by itself.
py::array_t<double> own_shapes(const Table& table) {
  std::vector<double> shapes(table.size(), detail::kNaN);
  const detail::Rows& rows = detail::rows_of(table);
  detail::each_estimate(rows, {1}, 512, [&](std::size_t row, const auto& /*checkpoint*/) {
    const auto pooled_prior = detail::state_of(rows.fit(row)).plan->pooled_prior;
    if (pooled_prior && pooled_prior->others > 0) shapes[row] = pooled_prior->own_shape;
  });
  return to_array(std::move(shapes));
}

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

}  // namespace

void register_table(py::module_& module) {
  using Ends = const TableConfidence&;
  py::class_<TableConfidence>(module, "TableConfidence")
      .def("answer", &table_answers<TableConfidence>)
      .def("endpoint", [](Ends c) { return flat([&] { return c.endpoint(); }); })
      .def("param",
           [](Ends c, const std::string& name) { return flat([&] { return c.param(name); }); })
      .def("failed", [](Ends c) { return to_array(without_gil([&] { return c.failed(); })); });
  py::class_<Table>(module, "Table")
      .def_static(
          "path",
          [](const Sample& sample, const MethodHandle& method, const std::vector<std::size_t>& k,
             unsigned threads, py::handle progress) {
            const Execution how = execution(threads, progress);
            return without_gil([&, own = sample] { return path(own, method.method, k, how); });
          })
      .def_static("gather", &detail::gather_batches)
      .def("without_bodies", &detail::without_bodies, Unlocked())
      .def("method", [](const Table& table) { return MethodHandle{detail::rows_of(table).method}; })
      .def("sample",
           [](const Table& table) {
             return dynamic_cast<const detail::PathRows&>(detail::rows_of(table)).plan->sample;
           })
      .def("size", &Table::size)
      .def("k", column(&Table::k))
      .def("n", column(&Table::n))
      .def("threshold", column(&Table::threshold))
      .def("endpoint", column(&Table::endpoint))
      .def("param", column(&Table::param))
      .def("standard_error", column(&Table::standard_error))
      .def("param_names", &Table::param_names)
      .def("gamma",
           [](const py::object& self) {
             const auto& gamma = detail::rows_of(self.cast<const Table&>()).gamma;
             return Array(static_cast<py::ssize_t>(gamma.size()), gamma.data(), self);
           })
      .def("status",
           [](const Table& table) {
             const auto& status = detail::rows_of(table).status;
             return py::array_t<std::uint8_t>(static_cast<py::ssize_t>(status.size()),
                                              reinterpret_cast<const std::uint8_t*>(status.data()));
           })
      .def("message", &Table::message)
      .def("row", &Table::row, Unlocked())
      .def("yearly", &Table::yearly, Unlocked())
      .def("given", &Table::given, Unlocked())
      .def("covariate_pvalue", column(&Table::covariate_pvalue))
      .def("pooling", &pooling)
      .def("own_shapes", &own_shapes)
      .def("notes", &Table::notes, Unlocked())
      .def("outlier_counts", column(&Table::outlier_counts))
      .def("suspect_counts", column(&Table::suspect_counts))
      .def("confidence", &Table::confidence)
      .def("answer", &table_answers<Table>)
      .def("to_bytes", [](const Table& table) { return to_bytes(table); });
  module.def("status_name", [](int code) { return to_string(static_cast<Status>(code)); });
  module.def("study", &study);
  register_rolling(module);
}

}  // namespace tailwise::bindings
