#include "bindings.hpp"
#include "data/sample_state.hpp"

namespace tailwise::bindings {
namespace {

auto parts_of(const BlockMaxima& found) { return std::pair(found.sample, found.left_out); }

/// For each row of a matrix, the maximum of each year from `first` on; NaN for one left out.
py::array_t<double> grid_maxima(const Array& rows, const Array& times, bool lower,
                                const BlockOptions& options, long long first, std::size_t years) {
  const SampleOptions reading{0, lower ? Tail::lower : Tail::upper, NanPolicy::omit};
  const std::size_t size = size_of(times);
  std::vector<double> found(size_of(rows) / size * years, detail::kNaN);
  return to_array(without_gil([&] {
    for (std::size_t row = 0; row < size_of(rows) / size; ++row) {
      const Sample series(rows.data() + row * size, size, reading, times.data());
      if (series.n() == 0) continue;
      const Sample maxima = block_maxima(series, options).sample;
      const detail::SampleState& state = detail::state_of(maxima);
      for (std::size_t i = 0; i < state.n; ++i)
        found.at(row * years + static_cast<std::size_t>(state.years[i] - first)) = state.values[i];
    }
    return std::move(found);
  }));
}

}  // namespace

void register_maxima(py::module_& module) {
  py::class_<BlockOptions>(module, "BlockOptions").def(py::init<int, std::size_t, double>());
  module.def("block_maxima", [](const Sample& series, const BlockOptions& options) {
    return parts_of(without_gil([&, own = series] { return block_maxima(own, options); }));
  });
  module.def("row_maxima",
             [](const std::vector<std::vector<double>>& rows, std::size_t r, bool lower) {
               return parts_of(block_maxima(rows, r, lower ? Tail::lower : Tail::upper));
             });
  module.def("grid_maxima", &grid_maxima);
}

}  // namespace tailwise::bindings
