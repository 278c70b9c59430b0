// The generalized Hill estimator of Beirlant, Vynckier and Teugels (1996): Hill's estimator of the
// values U(j) = x(j + 1) H(j), where H(j) is Hill's estimate at j.
#include "models/estimators/excess_estimators.hpp"
#include "models/estimators/logs.hpp"

namespace tailwise::detail {
namespace {

class GeneralizedHillEstimator final : public LogExcessEstimator {
 public:
  GeneralizedHillEstimator()
      : LogExcessEstimator({"GeneralizedHill", 3, 2,
                            Traits::takes_logs | Traits::constant_time | Traits::derived_gamma |
                                Traits::model_draws,
                            0.0, "", 1}) {}

  Solvers prepare(const Top& top) const override {
    const Buffer<double> gaps =
        log_gaps({top.storage, top.x, top.size + std::min<std::size_t>(top.spare, 1), top.n});
    auto found = std::make_shared<Buffer<std::array<double, 2>>>(gaps.size());  // H and gamma
    double total = 0;
    double drop = 0;
    double logs = 0;  // of U(1) to U(j), over the largest value
    for (std::size_t j = 0; j < gaps.size(); ++j) {
      const auto count = static_cast<double>(j + 1);
      total += count * gaps[j];
      drop += gaps[j];
      const double log_u = std::log(total / count) - drop;
      (*found)[j] = {total / count, kNaN};
      if (j > 0) (*found)[j - 1][1] = logs / (count - 1) - log_u;
      logs += log_u;
    }
    // If the two largest values are tied, U(1) is 0.
    return [found, tied = gaps[0] == 0](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [found, tied](Estimate& e) {
        set(e, (*found)[e.k - 1][0], (*found)[e.k - 1][1]);
        if (tied) e.status = Status::ties;
      };
    };
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    const auto effect = [](double v, double shape, double c) {
      return (c - 1 + shape) * std::pow(v, -shape) + (1 - shape) * box_cox(shape, -std::log(v));
    };
    linearise(e, effect, out);
  }
};

}  // namespace

Description describe(GeneralizedHill& /*method*/) {
  return {"generalized-hill", {}, [](double /*rho*/) {
            return std::make_shared<GeneralizedHillEstimator>();
          }};
}

}  // namespace tailwise::detail
