#include "results/fits/given.hpp"

#include "bindings.hpp"

namespace tailwise::bindings {
namespace {

/// The arguments have one entry, or one for each row.
template <class Asked>
py::array_t<double> answers_by_row(const Asked& asked, int kind, const Array& first,
                                   const std::optional<Array>& second) {
  const bool shared = size_of(first) == 1;
  return to_array(without_gil([&] {
    std::vector<double> out;
    const auto of_row = [&](std::size_t row) {
      return quantity_at(kind, first, second, shared ? 0 : row);
    };
    for (const auto& one : detail::answer_each(asked, of_row)) append(out, one);
    return out;
  }));
}

}  // namespace

std::vector<Covariate> table_of(const py::list& columns) {
  std::vector<Covariate> table;
  for (const py::handle column : columns) {
    auto [name, values, categories, is_date] =
        column.cast<std::tuple<std::string, Array, std::vector<std::string>, bool>>();
    table.push_back({std::move(name),
                     {values.data(), values.data() + values.size()},
                     std::move(categories),
                     is_date});
  }
  return table;
}

void register_given(py::module_& module) {
  py::class_<GivenConfidence>(module, "GivenConfidence")
      .def("answer", &answers_by_row<GivenConfidence>);
  py::class_<GivenRows>(module, "GivenRows")
      .def(py::init([](const Fit& fit, const py::list& columns, unsigned threads) {
        const std::vector<Covariate> table = table_of(columns);
        return without_gil([&] { return given(fit, table, {threads}); });
      }))
      .def("answer", &answers_by_row<GivenRows>)
      .def("size", &GivenRows::size)
      .def("row", &GivenRows::row)
      .def("notes", &GivenRows::notes)
      .def("confidence", &GivenRows::confidence, Unlocked());
}

}  // namespace tailwise::bindings
