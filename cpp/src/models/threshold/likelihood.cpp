// The GPD's likelihood, for a fit that its own estimator made.
#include "models/likelihood/criterion.hpp"
#include "models/threshold/threshold_model.hpp"

namespace tailwise::detail {
namespace {

std::pair<Optimum, Observations> as_design(const Plan& plan, const Estimator& estimator,
                                           const Estimate& e) {
  const double scale = std::exp(e.value[1]);
  const auto survival = survival_of(plan.data());
  const double start = e.start() - (survival ? e.value[3] : 0);
  const double of_start =
      plan.data().hides_some() ? covariance_of(estimator, e)(kShift, kShift) : 0;
  return {
      {{&gpd_family(), {}, 0, e.threshold, scale, start, of_start}, Eigen::Vector2d(e.value[0], 0)},
      excesses_of(top_of(plan, estimator.traits, e), e.k, e.threshold, scale, survival.get())};
}

}  // namespace

double ThresholdModel::log_likelihood(const Plan& plan) const {
  const auto [optimum, data] = as_design(plan, *estimator_, estimate());
  return Criterion(optimum.design, data).log_likelihood(optimum.x);
}

ConfidenceSet ThresholdModel::profile(const Plan& plan, double z) const {
  auto [optimum, data] = as_design(plan, *estimator_, estimate());
  optimum.covariance = Criterion(optimum.design, data).covariance(optimum.x);
  return profile_set(std::move(optimum), std::move(data), z);
}

}  // namespace tailwise::detail
