#include "support/numerics/special.hpp"

#include <algorithm>

namespace tailwise::detail {

double normal_depth(double z) {
  if (z < 0) return -std::log1p(-normal_sf(-z));
  if (z < 30) return -std::log(normal_sf(z));
  const double w = 1 / (z * z);
  return z * z / 2 + std::log(z) + kLogRootTwoPi - std::log1p(w * (-1 + w * (3 - 15 * w)));
}

double normal_at_depth(double depth) {
  if (!(depth > 0)) return -kInfinity;
  if (std::isinf(depth)) return kInfinity;
  const bool upper = depth >= kLog2;
  if (!upper) depth = complementary_depth(depth);
  // Halley's iteration from a start good to 0.003, so two steps reach rounding error.
  const double t = std::sqrt(2 * depth);
  double z = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
  for (int step = 0; step < 2; ++step) {
    const double here = normal_depth(z);
    const double hazard = z < 1e4 ? std::exp(here - z * z / 2 - kLogRootTwoPi) : z;
    const double newton = (here - depth) / hazard;
    z -= newton / (1 - newton * (hazard - z) / 2);
  }
  return upper ? z : -z;
}

double binomial_deviance(Trials trials, double p) {
  const auto term = [&](double count, double chance) {
    return count > 0 ? 2 * count * std::log(count / ((trials.passed + trials.others) * chance)) : 0;
  };
  return term(trials.passed, p) + term(trials.others, 1 - p);
}

double two_rates_deviance(Trials first, Trials second) {
  const double rate = (first.passed + second.passed) /
                      (first.passed + first.others + second.passed + second.others);
  return binomial_deviance(first, rate) + binomial_deviance(second, rate);
}

double chi_squared_sf(double statistic, int freedom) {
  if (freedom > 100) {  // the sum would overflow, and Wilson and Hilferty's cube root is close
    const double variance = 2.0 / (9.0 * freedom);
    return normal_sf((std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(variance));
  }
  const double half = std::clamp(statistic, 0.0, 1e5) / 2;
  double total = freedom % 2 == 1 ? std::erfc(std::sqrt(half)) : 0;
  for (int twice = freedom % 2; twice < freedom; twice += 2)
    total += std::pow(half, twice / 2.0) * std::exp(-half) / std::tgamma(twice / 2.0 + 1);
  return total;
}

std::array<double, 2> digammas(double x) {
  std::array<double, 2> found{};
  for (int i = 0; i < 15; ++i, ++x) found = {found[0] - 1 / x, found[1] + 1 / (x * x)};
  const double v = 1 / (x * x);
  return {found[0] + std::log(x) - 0.5 / x - v * (1. / 12 - v * (1. / 120 - v / 252)),
          found[1] + v / 2 + (1 + v * (1. / 6 - v * (1. / 30 - v / 42))) / x};
}

}  // namespace tailwise::detail
