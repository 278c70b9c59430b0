// Between observations and the standard values that their own laws make of them.
#include <algorithm>
#include <numeric>

#include "models/likelihood/criterion.hpp"
#include "models/parametric/parametric.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {

std::vector<double> standardised(const Optimum& optimum, const Observations& data) {
  const Criterion criterion(optimum.design, data);
  const Eigen::VectorXd location = criterion.locations(optimum.x);
  const Eigen::VectorXd log_scale = criterion.log_scales(optimum.x);
  std::vector<double> found = data.y;
  for (Eigen::Index i = 0; i < location.size(); ++i) {
    double& value = found[static_cast<std::size_t>(i)];
    value = (value - location[i]) * std::exp(-log_scale[i]);
  }
  return found;
}

std::vector<double> chances_of(const Plan& plan, const Optimum& optimum) {
  const Design& design = optimum.design;
  const SampleState& sample = plan.data();
  Observations data = observations_of(plan, design);
  const std::vector<double> z = standardised(optimum, data);
  std::vector<bool> is_low(z.size());
  for (const Range& range : data.ranges) is_low[range.row] = range.high < kInfinity;
  // Where some years are quiet, a maximum is on record because it passed their level.
  std::fill(data.y.begin(), data.y.end(), design.standard(sample.quiet.level));
  const bool floored = !sample.quiet.years.empty();
  const std::vector<double> floors = floored ? standardised(optimum, data) : std::vector<double>();
  const auto chance = [&](double value) {
    return std::exp(-design.family->depth(design.gamma_of(optimum.x), value));
  };
  std::vector<double> chances;
  double share = 0;
  for (std::size_t i = 0; i < data.index.size(); ++i) {
    poll_interrupt(i);
    if (i > 0 && !data.last.empty() && data.last[i - 1] == 0) continue;
    chances.push_back(chance(z[i]) / (floored ? chance(floors[i]) : 1));
    if (data.weight.empty() || data.weight[i] > 0) continue;
    // A censored one lies anywhere beyond, and a low outlier anywhere under. Steps of the golden
    // ratio spread them evenly.
    share = std::fmod(share + 0.618033988749895, 1.0);
    chances.back() = is_low[i] ? 1 - share * (1 - chances.back()) : share * chances.back();
  }
  return chances;
}

std::vector<double> weights_of(const Optimum& optimum, const Observations& data) {
  const Design& design = optimum.design;
  std::vector<double> weights(data.index.size(), 1.0);
  if (design.alpha == 0) return weights;
  std::vector<std::size_t> order(weights.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  sort_interruptibly(order, [&](auto a, auto b) { return data.y[a] > data.y[b]; });
  const std::vector<double> z = standardised(optimum, data);
  const double gamma = design.gamma_of(optimum.x);
  const double peak = design.family->log_peak(gamma);
  for (std::size_t j = 0; j < order.size(); ++j)
    weights[j] = std::exp(design.alpha * (design.family->log_density(gamma, z[order[j]]) - peak));
  return weights;
}

Observations redrawn(const Optimum& optimum, Observations data, Random random) {
  const Criterion criterion(optimum.design, data);
  const Eigen::VectorXd location = criterion.locations(optimum.x);
  const Eigen::VectorXd log_scale = criterion.log_scales(optimum.x);
  double arrival = 0;  // a block's values are those of a Poisson process, from the top down
  for (std::size_t i = 0; i < data.y.size(); ++i) {
    arrival += random.exponential();
    const auto at = static_cast<Eigen::Index>(i);
    data.y[i] =
        location[at] + std::exp(log_scale[at]) *
                           optimum.design.family->draw(optimum.design.gamma_of(optimum.x), arrival);
    if (data.last.empty() || data.last[i] == 1) arrival = 0;
  }
  return data;
}

Observations reweighted(Observations data, Random random) {
  constexpr double kMostDrawn = 50;
  data.weight.resize(data.y.size(), 1);
  double weight = 0;
  for (std::size_t i = 0; i < data.y.size(); ++i) {
    if (i == 0 || data.last.empty() || data.last[i - 1] == 1) weight = random.exponential();
    data.weight[i] *= weight;
  }
  for (Range& range : data.ranges) {
    // The mean weight of many years is that of a few, drawn in towards 1.
    const int drawn = static_cast<int>(std::clamp(range.count, 1.0, kMostDrawn));
    double mean = 0;
    for (int i = 0; i < drawn; ++i) mean += random.exponential() / drawn;
    range.count *= 1 + (mean - 1) * std::sqrt(drawn / std::max(range.count, 1.0));
  }
  return data;
}

}  // namespace tailwise::detail
