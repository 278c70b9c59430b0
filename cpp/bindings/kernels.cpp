// The bare kernels, so that the benchmarks can time them at each vector level.
#include "support/kernels/kernels.hpp"

#include "bindings.hpp"

namespace tailwise::bindings {

void register_kernels(py::module_& module) {
  module.def("kernel_value", [](const std::string& name, const Array& x) {
    const detail::Points points{x.data(), nullptr, size_of(x)};
    const detail::Kernels& kernels = detail::kernels();
    if (name == "epd") return kernels.epd(points, {0.5, 0.1, -1, 0.5, 0, 1}).value;
    if (name == "gpd") return kernels.gpd(points, {0.5, 1, 0.5, 0}).value;
    detail::LossSums sums{};
    kernels.erm(points.at, points.at, points.size, {0.5, 0.1, -1, 0.5, 1, 1, false}, sums);
    return sums.value;
  });
}

}  // namespace tailwise::bindings
