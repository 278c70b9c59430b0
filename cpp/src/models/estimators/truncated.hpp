// The truncated Pareto QQ plot's choice of k.
#pragma once

#include <cstddef>

#include "models/estimators/estimator.hpp"

namespace tailwise::detail {

/// Nearly the rate of an exponential variable that has this mean when it is cut off at 1. It is
/// exact in both limits, gamma = H and a flat tail.
inline double first_cut_rate(double mean) {
  return (1 - 2 * mean) * (1 + 2 * mean + 4 * mean * mean) / mean;
}

struct Straightest {
  std::size_t k = 0;  // 0 if no k has an estimate
  double odds = 0;
};

/// The k > 10 whose odds make the top k points of the plot most nearly a line. `top` is positive.
Straightest straightest_qq(const TruncatedPareto& method, Top top);

}  // namespace tailwise::detail
