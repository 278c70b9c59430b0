#include "bindings.hpp"
#include "results/model_free/model_free.hpp"

namespace tailwise::bindings {
namespace {

/// For each row of a matrix, the maximum of each of the years; NaN for one left out.
py::array_t<double> grid_maxima(const Array& cells, const Rows& dated, const SampleOptions& reading,
                                const BlockOptions& options, long long first, std::size_t years) {
  detail::Intake rows = dated.intake;
  std::vector<double> found(size_of(cells) / rows.size * years, detail::kNaN);
  return to_array(without_gil([&] {
    for (std::size_t cell = 0; cell < size_of(cells) / rows.size; ++cell) {
      rows.values = cells.data() + cell * rows.size;
      const Sample series = detail::sample_of(rows, reading);
      if (series.n() == 0) continue;
      const Sample maxima = block_maxima(series, options).sample;
      const detail::SampleState& state = detail::state_of(maxima);
      for (std::size_t i = 0; i < state.n; ++i)
        found.at(cell * years + static_cast<std::size_t>(state.years[i] - first)) = state.values[i];
    }
    return std::move(found);
  }));
}

}  // namespace

void register_maxima(py::module_& module) {
  py::class_<BlockOptions>(module, "BlockOptions").def(py::init<int, std::size_t, double>());
  module.def("block_maxima", [](const Sample& series, const BlockOptions& options) {
    return without_gil([&, own = series] { return block_maxima(own, options).sample; });
  });
  module.def("row_maxima", [](const std::vector<std::vector<double>>& rows, std::size_t r,
                              bool lower, const std::vector<long long>& years) {
    return detail::maxima_of_rows(rows, r, lower ? Tail::lower : Tail::upper, years).sample;
  });
  module.def("grid_maxima", &grid_maxima);
}

}  // namespace tailwise::bindings
