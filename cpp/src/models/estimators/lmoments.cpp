#include "models/estimators/lmoments.hpp"

#include <algorithm>

#include "support/numerics/special.hpp"

namespace tailwise::detail {

std::array<double, 3> lmoments(const double* descending, std::size_t size) {
  const auto n = static_cast<double>(size);
  const double origin = descending[size / 2];
  std::array<double, 3> b{};
  for (std::size_t i = 0; i < size; ++i) {
    const double below = n - 1 - static_cast<double>(i);
    const double x = descending[i] - origin;
    b = {b[0] + x, b[1] + x * below, b[2] + x * below * (below - 1)};
  }
  b = {b[0] / n, b[1] / (n * (n - 1)), b[2] / (n * (n - 1) * (n - 2))};
  return {origin + b[0], 2 * b[1] - b[0], 6 * b[2] - 6 * b[1] + b[0]};
}

ExtremeLaw gev_with(const std::array<double, 3>& moments, std::optional<double> gamma) {
  const double ratio = (moments[2] / moments[1] + 3) / 2;
  const auto excess = [&](double g) {
    return box_cox(g, std::log(3.0)) / box_cox(g, kLog2) - ratio;
  };
  // The secant method, from the quadratic of Hosking, Wallis and Wood (1985).
  const double c = 1 / ratio - kLog2 / std::log(3.0);
  double shape = gamma.value_or(-c * (7.859 + 2.9554 * c));
  double other = shape + 1e-3;
  double missed = excess(other);
  for (int i = 0; !gamma && i < 50 && std::abs(shape - other) > 1e-9; ++i) {
    const double now = excess(shape);
    const double step = now * (shape - other) / (now - missed);
    other = shape;
    missed = now;
    shape -= step;
  }
  if (!(shape < 1 - 1e-9 && shape > -20 && moments[1] > 0)) return {shape, kNaN, kNaN};
  const double factor = std::tgamma(1 - shape);
  const double mean = std::abs(shape) < 1e-6 ? kEuler + 0.989056 * shape : (factor - 1) / shape;
  const double scale = moments[1] / (box_cox(shape, kLog2) * factor);
  return {shape, moments[0] - scale * mean, scale};
}

}  // namespace tailwise::detail
