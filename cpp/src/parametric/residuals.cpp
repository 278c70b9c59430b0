// Between observations and the standard values that their own laws make of them.
#include <algorithm>
#include <numeric>

#include "likelihood/criterion.hpp"
#include "parametric/parametric.hpp"

namespace tailwise::detail {

std::vector<double> depths_of(const Optimum& optimum, const Observations& data) {
  const Criterion criterion(optimum.design, data);
  const Eigen::VectorXd location = criterion.locations(optimum.x);
  const Eigen::VectorXd log_scale = criterion.log_scales(optimum.x);
  std::vector<double> found = data.y;
  for (Eigen::Index i = 0; i < location.size(); ++i) {
    double& value = found[static_cast<std::size_t>(i)];
    value = box_cox_inverse(optimum.design.gamma_of(optimum.x),
                            (value - location[i]) * std::exp(-log_scale[i]));
  }
  return found;
}

std::vector<double> weights_of(const Optimum& optimum, const Observations& data) {
  const Design& design = optimum.design;
  std::vector<double> weights(data.y.size(), 1.0);
  if (design.alpha == 0) return weights;
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return data.y[a] > data.y[b]; });
  const std::vector<double> depths = depths_of(optimum, data);
  const double power = 1 + design.gamma_of(optimum.x);
  for (std::size_t j = 0; j < order.size(); ++j) {
    // The log density, less that at the mode.
    const double h = depths[order[j]];
    const double fall =
        power * h + (design.maxima ? std::exp(-h) + power * (std::log(power) - 1) : 0);
    weights[j] = std::isfinite(h) ? std::exp(-design.alpha * fall) : 0;
  }
  return weights;
}

Observations redrawn(const Optimum& optimum, Observations data, Random random) {
  const Criterion criterion(optimum.design, data);
  const Eigen::VectorXd location = criterion.locations(optimum.x);
  const Eigen::VectorXd log_scale = criterion.log_scales(optimum.x);
  double arrival = 0;  // a block's values are those of a Poisson process, from the top down
  for (std::size_t i = 0; i < data.y.size(); ++i) {
    arrival += random.exponential();
    const double h = optimum.design.maxima ? -std::log(arrival) : arrival;
    const auto at = static_cast<Eigen::Index>(i);
    data.y[i] =
        location[at] + std::exp(log_scale[at]) * box_cox(optimum.design.gamma_of(optimum.x), h);
    if (data.last.empty() || data.last[i] == 1) arrival = 0;
  }
  return data;
}

}  // namespace tailwise::detail
