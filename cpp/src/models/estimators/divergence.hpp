// Density power divergence for exponential variables, which several methods come down to.
#pragma once

#include <cmath>

#include "support/numerics/special.hpp"

namespace tailwise::detail {

/// The influence of a point q on the estimate of an exponential mean, both in units of that mean.
inline double exponential_influence(double alpha, double q) {
  const double slope = (1 + alpha * alpha) / std::pow(1 + alpha, 3);
  return ((q - 1) * std::exp(-alpha * q) + alpha / square(1 + alpha)) / slope;
}

/// Its variance: 1 at alpha = 0, and infinite from -1/2 down.
inline double exponential_variance(double alpha) {
  if (!(alpha > -0.5)) return kNaN;
  const double a2 = alpha * alpha;
  const double spread = (1 + 4 * a2) / std::pow(1 + 2 * alpha, 3) - a2 / std::pow(1 + alpha, 4);
  return spread * std::pow(1 + alpha, 6) / square(1 + a2);
}

}  // namespace tailwise::detail
