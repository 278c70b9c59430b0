// The moment estimator of Dekkers, Einmahl and de Haan (1989).
#include "models/estimators/excess_estimators.hpp"
#include "models/estimators/logs.hpp"

namespace tailwise::detail {
namespace {

/// The shape's derivatives in the first two moments of the log excesses.
Vector<2> shape_gradient(double m1, double m2) {
  return Vector<2>(-m1 * m2, m1 * m1 / 2) / square(m2 - m1 * m1);
}

void from_moments(const std::array<double, 2>& moments, Estimate& e) {
  const auto [m1, variance] = moments;
  if (variance == 0) e.status = Status::ties;
  e.value = {m1, (1 - m1 * m1 / variance) / 2};
}

class MomentEstimator final : public LogExcessEstimator {
 public:
  MomentEstimator()
      : LogExcessEstimator({"Moment", 3, 2,
                            Traits::takes_logs | Traits::takes_runs | Traits::constant_time |
                                Traits::derived_gamma}) {}

  Solvers prepare(const Top& top) const override {
    if (top.runs) {
      return [drops = std::make_shared<const Drops>(top)](std::size_t /*largest_k*/,
                                                          bool /*many*/) -> Solver {
        return [drops](Estimate& e) { from_moments(drops->moments(e.k), e); };
      };
    }
    // Welford's update of the variance: each new value lies the previous mean below the others.
    auto moments = std::make_shared<Buffer<std::array<double, 2>>>(top.size - 1);
    const Buffer<double> gaps = log_gaps(top);
    double total = 0;
    double mean = 0;
    double spread = 0;
    for (std::size_t j = 0; j < gaps.size(); ++j) {
      const auto count = static_cast<double>(j + 1);
      spread += mean * mean * (count - 1) / count;
      total += count * gaps[j];
      mean = total / count;
      (*moments)[j] = {mean, spread / count};
    }
    return [moments](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [moments](Estimate& e) { from_moments((*moments)[e.k - 1], e); };
    };
  }

  // The delta method, with the log excesses generalized Pareto of a shape that is at most 0.
  void covariance(const Estimate& e, Covariance& out) const override {
    const double shape = std::min(e.value[1], 0.0);
    std::array<double, 5> m{1};
    for (std::size_t i = 1; i < m.size(); ++i) {
      const auto order = static_cast<double>(i);
      m[i] = m[i - 1] * order * (1 - shape) / (1 - order * shape);
    }
    Matrix<2> of_moments;
    of_moments << m[2] - 1, m[3] - m[2], m[3] - m[2], m[4] - m[2] * m[2];
    Matrix<2> jacobian;
    jacobian << e.value[0], 0, shape_gradient(1, m[2]).transpose();
    out.topLeftCorner<2, 2>() = jacobian * of_moments * jacobian.transpose() / e.count();
  }

  InfluenceAt influence(const Estimate& e, std::size_t /*rank*/) const override {
    const double m1 = e.value[0];
    const double m2 = m1 * m1 * (1 + 1 / (1 - 2 * e.value[1]));
    return [=](double x) {
      const double t = log_ratio(x, e.threshold);
      return Eigen::Vector3d(t - m1, shape_gradient(m1, m2).dot(Vector<2>(t - m1, t * t - m2)), 0);
    };
  }
};

}  // namespace

Description describe(Moment& /*method*/) {
  const auto make = [](double /*rho*/) { return std::make_shared<MomentEstimator>(); };
  return {"moment", {}, make, Kind::moment};
}

}  // namespace tailwise::detail
