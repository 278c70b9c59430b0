// The regression behind WeibullTail, which its rule for k uses too.
#pragma once

#include <cstddef>

#include "models/estimators/logs.hpp"

namespace tailwise::detail {

struct WeibullRegression {
  double mean;      // of Z: the plain estimate of theta
  double theta, b;  // by least squares, of any sign
  double mean_w;
};

/// [j] = log(n / (j + 1)), for each value above the threshold.
inline Buffer<double> rank_depths(const Top& top) {
  const auto n = static_cast<double>(top.n);
  return tabulated(kernels().log1ps, top.size - 1,
                   [n](std::size_t j) { return (n - rank_of(j)) / rank_of(j); });
}

/// Calls visit(k - 1, the regression on the top k values) for every k. w_j is log(n / k) times
/// v_j = 1 / log(n / j), so one running regression on v serves them all.
template <class Visit>
void each_weibull_regression(const Top& top, const Buffer<double>& depths, const Visit& visit) {
  const Buffer<double> z = spacings(top);
  double total_v = 0;
  double total_z = 0;
  double mean_v = 0;
  double spread = 0;
  double joint = 0;
  for (std::size_t j = 0; j < z.size(); ++j) {
    const double share = 1 / rank_of(j);
    const double v = 1 / depths[j];
    const double away = v - mean_v;
    total_v += v;
    total_z += depths[j] * z[j];
    mean_v = total_v * share;
    const double mean_z = total_z * share;
    spread += away * (v - mean_v);
    joint += away * (depths[j] * z[j] - mean_z);
    const double slope = joint / spread;
    visit(j, WeibullRegression{mean_z, mean_z - slope * mean_v, slope * v, mean_v * depths[j]});
  }
}

}  // namespace tailwise::detail
