// Hill's estimator with Weissman's quantile. Coordinates: gamma.
#include "models/estimators/estimator.hpp"
#include "models/estimators/logs.hpp"

namespace tailwise::detail {
namespace {

class HillEstimator final : public Estimator {
 public:
  HillEstimator()
      : Estimator({"Hill", 1, 1,
                   Traits::takes_logs | Traits::takes_runs | Traits::heavy_only |
                       Traits::constant_time}) {}

  Solvers prepare(const Top& top) const override {
    if (top.runs) {
      return [drops = std::make_shared<const Drops>(top)](std::size_t /*largest_k*/,
                                                          bool /*many*/) -> Solver {
        return [drops](Estimate& e) { e.value[0] = drops->moments(e.k)[0]; };
      };
    }
    auto totals = std::make_shared<Buffer<double>>(spacings(top));
    accumulate(*totals);
    return [totals](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [totals, total = totals->data()](Estimate& e) {
        e.value[0] = total[e.k - 1] / e.count();
      };
    };
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    out(0, 0) = square(e.value[0]) / e.count();
  }

  double depth(const Estimate& e, double x) const override {
    return e.value[0] > 0 ? log_ratio(x, e.threshold) / e.value[0] : kInfinity;
  }

  InfluenceAt influence(const Estimate& e, std::size_t /*rank*/) const override {
    return [e](double x) { return Eigen::Vector3d(log_ratio(x, e.threshold) - e.value[0], 0, 0); };
  }
};

}  // namespace

Description describe(Hill& /*method*/) {
  const auto make = [](double /*rho*/) { return std::make_shared<HillEstimator>(); };
  return {"hill", {}, make, Kind::hill};
}

}  // namespace tailwise::detail
