// The GPD's likelihood, for a fit that its own estimator made.
#include "models/likelihood/criterion.hpp"
#include "models/likelihood/excesses.hpp"
#include "models/threshold/threshold_model.hpp"

namespace tailwise::detail {
namespace {

std::pair<Optimum, Observations> as_design(const Request& request, const Estimator& estimator,
                                           const Estimate& e) {
  const double scale = std::exp(e.value[1]);
  const auto survival = survival_of(request.data());
  const double start = e.start() - (survival ? e.value[3] : 0);
  const double of_start =
      request.data().hides_some() ? covariance_of(estimator, e)(kShift, kShift) : 0;
  return {
      {{false, {}, 0, request.data().sign(), e.threshold, scale, start, of_start},
       Eigen::Vector2d(e.value[0], 0)},
      excesses_of(top_of(request, estimator.traits, e), e.k, e.threshold, scale, survival.get())};
}

}  // namespace

double ThresholdModel::log_likelihood(const Request& request) const {
  const auto [optimum, data] = as_design(request, *estimator_, estimate());
  return Criterion(optimum.design, data).log_likelihood(optimum.x);
}

SpreadPtr ThresholdModel::profile(const Request& request, double z) const {
  auto [optimum, data] = as_design(request, *estimator_, estimate());
  optimum.covariance = Criterion(optimum.design, data).covariance(optimum.x);
  return profile_spread(std::move(optimum), std::move(data), z);
}

}  // namespace tailwise::detail
