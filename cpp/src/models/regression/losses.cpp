#include "models/regression/losses.hpp"

#include <algorithm>

namespace tailwise::detail::regression {

double mean_size(Numbers residuals) {
  for (double& x : residuals) x = std::abs(x);
  const double most =
      quantile_of(residuals, 1 - std::max(0.01, 1.5 / static_cast<double>(residuals.size())));
  double sum = 0;
  for (const double x : residuals) sum += std::min(x, most);
  return sum / static_cast<double>(residuals.size());
}

Loss quantile_loss(Numbers values, double share, double unit, double smoothing) {
  const auto score = [values = std::move(values), share, per = 1 / (smoothing * unit),
                      gain = 1 / ((1 - share) * unit)](Numbers& f, bool /*settled*/) {
    for (std::size_t i = 0; i < f.size(); ++i) f[i] = (f[i] - values[i]) * per;
    f = exps_of(std::move(f));
    for (double& x : f) x = (1 / (1 + x) - share) * gain;
  };
  return {score, share / ((1 - share) * square(unit))};
}

Loss centre_loss(Numbers values, Numbers spreads) {
  static constexpr double kBend = 1.5;
  const auto count = static_cast<double>(values.size());
  double inside = 0;
  double squares = 0;
  double variance = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double size = std::abs(values[i]) / spreads[i];
    inside += size < kBend ? 1 / count : 0;
    squares += square(std::min(size, kBend)) / count;
    variance += square(spreads[i]) / count;
    spreads[i] = 1 / spreads[i];
  }
  inside = std::max(inside, 0.5);
  const double gain = inside / squares;  // makes the score's variance its information
  const auto score = [values = std::move(values), per = std::move(spreads), gain](
                         Numbers& f, bool /*settled*/) {
    for (std::size_t i = 0; i < f.size(); ++i)
      f[i] = gain * per[i] * std::min(std::max((values[i] - f[i]) * per[i], -kBend), kBend);
  };
  return {score, gain * inside, variance};
}

Loss centre_loss(const Numbers& values, double spread) {
  Loss loss = centre_loss(values, Numbers(values.size(), spread));
  loss.information /= square(spread);
  return loss;
}

Loss scale_loss(Numbers sizes, double gamma, double worth) {
  // The size that a somewhat heavy tail reaches in one such sample out of ten.
  const double gross =
      box_cox(std::max(gamma, 0.2), std::log(10 * static_cast<double>(sizes.size())));
  const auto score = [sizes = std::move(sizes), gamma, worth, gross](Numbers& f, bool settled) {
    f = exps_of(std::move(f));
    const double per = settled ? 1 / gross : 0;
    for (std::size_t i = 0; i < f.size(); ++i) {
      const double size = std::min(sizes[i] / f[i], 1e30);
      f[i] = worth * (size - 1) / ((1 + gamma * size) * (1 + square(square(per * size))));
    }
  };
  return {score, worth / (1 + 2 * gamma)};
}

}  // namespace tailwise::detail::regression
