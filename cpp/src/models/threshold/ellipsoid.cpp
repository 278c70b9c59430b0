// A named method's large-sample uncertainty.
#include "models/threshold/threshold_model.hpp"

namespace tailwise::detail {
namespace {

MethodTail moved(const Estimator& estimator, Estimate e, const Eigen::Vector4d& by) {
  for (int i = 0; i < kShift; ++i) e.value[static_cast<std::size_t>(i)] += by[i];
  e.shift += by[kShift];
  return {estimator, e};
}

Eigen::Vector4d gradient(const Functional& f, const Estimator& estimator, const Estimate& e,
                         const Covariance& covariance) {
  Eigen::Vector4d slopes = Eigen::Vector4d::Zero();
  for (int i = 0; i < slopes.size(); ++i) {
    if (covariance(i, i) == 0) continue;
    const double step = 1e-4 * std::sqrt(covariance(i, i));
    const Eigen::Vector4d by = step * Eigen::Vector4d::Unit(i);
    slopes[i] = (f(moved(estimator, e, by)) - f(moved(estimator, e, -by))) / (2 * step);
  }
  return slopes;
}

// The delta method finds the direction in which the quantity moves most. The quantity itself is
// then taken z standard errors along it, so the interval bends as the quantity does: it is the
// usual one on the log scale for a Pareto-type level, and reaches infinity when gamma can reach 1.
// Some fixed directions are tried too, for quantities that are flat or infinite nearby.
Interval asymptotic(const Functional& f, const Estimator& estimator, const Estimate& e,
                    const Covariance& covariance, double z) {
  if (!covariance.allFinite()) return {kNaN, kNaN};
  const double centre = f(MethodTail(estimator, e));
  Interval range{centre, centre};
  const auto explore = [&](const Eigen::Vector4d& slopes) {
    const Eigen::Vector4d direction = slopes / slopes.cwiseAbs().maxCoeff();
    const double variance = direction.dot(covariance * direction);
    if (!(variance > 0)) return;
    for (const double side : {-z, z}) {
      const double value =
          f(moved(estimator, e, side / std::sqrt(variance) * covariance * direction));
      range = {std::fmin(range.low, value), std::fmax(range.high, value)};
    }
  };
  explore(gradient(f, estimator, e, covariance));
  for (int i = 0; i < covariance.rows(); ++i) explore(Eigen::Vector4d::Unit(i));
  for (int turn = 1; turn < 8 && covariance(0, 0) > 0 && covariance(1, 1) > 0; ++turn) {
    explore({std::cos(turn * kPi / 8) / std::sqrt(covariance(0, 0)),
             std::sin(turn * kPi / 8) / std::sqrt(covariance(1, 1)), 0, 0});
  }
  return range;
}

}  // namespace

ConfidenceSet ellipsoid(const Estimator& estimator, const Estimate& e, double z) {
  return {[&estimator, e, z, covariance = covariance_of(estimator, e)](const Functional& f) {
    return asymptotic(f, estimator, e, covariance, z);
  }};
}

std::vector<double> standard_errors(const Estimator& estimator, const Estimate& e) {
  const Covariance covariance = covariance_of(estimator, e);
  std::vector<double> errors(estimator.parameters(e).size(), kNaN);
  for (std::size_t i = 0; i < errors.size() && covariance.allFinite(); ++i) {
    const Eigen::Vector4d slopes = gradient(
        [i](const TailCurve& tail) { return tail.parameters()[i].raw; }, estimator, e, covariance);
    const double size =
        slopes.cwiseAbs().maxCoeff();  // taken out, so that a square cannot overflow
    errors[i] = size == 0 ? 0 : size * std::sqrt((slopes / size).dot(covariance * (slopes / size)));
  }
  return errors;
}

}  // namespace tailwise::detail
