#include <algorithm>

#include "adapters/pooled/regional_data.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

constexpr double kLastShape = kSiteShapes - 1;

/// By the cubic through the nearest four, at an index from 0 to kLastShape.
double between_shapes(const SiteLikelihood::Curve& curve, double slot) {
  const std::size_t i =
      std::clamp<std::size_t>(static_cast<std::size_t>(slot), 1, curve.size() - 3);
  const double t = slot - static_cast<double>(i);
  return ((1 - t) * (2 - t) * (3 * (1 + t) * curve[i] - t * curve[i - 1]) +
          t * (1 + t) * (3 * (2 - t) * curve[i + 1] - (1 - t) * curve[i + 2])) /
         6;
}

/// The greatest of f, near `at`, where it bends like a normal log density of this deviation.
template <class Function>
NormalApproximation peak_of(const Function& f, double at, double deviation) {
  for (int round = 0; round < 6; ++round) {
    const double up = f(at + deviation);
    const double down = f(at - deviation);
    const double bend = std::max(2 * f(at) - up - down, 0.25);
    const double move = (up - down) / (2 * bend);
    at += deviation * std::clamp(move, -8.0, 8.0);
    deviation /= std::sqrt(std::min(bend, 4.0));
    if (std::abs(move) < 0.5 && std::abs(bend - 1) < 0.6) break;
  }
  return {at, square(deviation)};
}

auto log_posterior(const SiteLikelihood& likelihood, NormalApproximation prior) {
  return [&likelihood, prior](double shape) {
    return likelihood.log_likelihood_at(shape) - square(shape - prior.mean) / (2 * prior.variance);
  };
}

NormalApproximation mode_of(const SiteLikelihood& likelihood, NormalApproximation prior) {
  const double error = likelihood.step / kSiteStep;
  const double share = prior.variance / (prior.variance + square(error));
  return peak_of(log_posterior(likelihood, prior),
                 prior.mean + share * (likelihood.middle() - prior.mean), error * std::sqrt(share));
}

}  // namespace

// Past either end it goes on as the parabola through the last three, which may not bend upwards.
double SiteLikelihood::log_likelihood_at(double shape) const {
  const double slot = (shape - first) / step;
  if (slot >= 0 && slot <= kLastShape) return between_shapes(log_likelihood, slot);
  const auto from_end = [&](std::size_t i) {
    return log_likelihood[slot < 0 ? i : kSiteShapes - 1 - i];
  };
  const double beyond = slot < 0 ? -slot : slot - kLastShape;
  const double bend = std::min(from_end(0) - 2 * from_end(1) + from_end(2), 0.0);
  return from_end(0) + beyond * (from_end(0) - from_end(1) + bend * (beyond + 1) / 2);
}

double SiteLikelihood::dispersion_at(double shape, bool relative) const {
  const double slot = step > 0 ? std::clamp((shape - first) / step, 0.0, kLastShape) : 0;
  return between_shapes(dispersion[relative ? 1 : 0], slot);
}

NormalApproximation posterior_of(const SiteLikelihood& likelihood, NormalApproximation prior) {
  const NormalApproximation rough = mode_of(likelihood, prior);
  const auto density = log_posterior(likelihood, prior);
  const double top = density(rough.mean);
  const double step = std::sqrt(rough.variance);
  std::array<double, 3> sums{};
  for (int i = -4; i <= 4; ++i) {
    const double weight = std::exp(std::min(density(rough.mean + i * step) - top, 50.0));
    sums = {sums[0] + weight, sums[1] + i * weight, sums[2] + i * i * weight};
  }
  const double mean = sums[1] / sums[0];
  return {rough.mean + step * mean, rough.variance * (sums[2] / sums[0] - square(mean))};
}

double distance_from(const SiteLikelihood& likelihood, NormalApproximation law) {
  double best = -kInfinity;
  for (int i = 0; i <= 2 * kLastShape; ++i)
    best = std::max(best, between_shapes(likelihood.log_likelihood, i / 2.0));
  return std::sqrt(
      2 * std::max(best - log_posterior(likelihood, law)(mode_of(likelihood, law).mean), 0.0));
}

}  // namespace tailwise::detail
