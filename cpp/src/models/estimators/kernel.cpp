// The kernel-type estimator of Groeneboom, Lopuhaa and de Wolf (2003), with the biweight kernel
// K(v) = 15/8 (1 - v^2)^2 at v = j / k. It is a polynomial, so a path needs only running sums.
#include "models/estimators/excess_estimators.hpp"
#include "models/estimators/logs.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

constexpr double kPower = 0.6;  // the paper's alpha

class KernelEstimator final : public LogExcessEstimator {
 public:
  KernelEstimator()
      : LogExcessEstimator({"Kernel", 4, 2,
                            Traits::takes_logs | Traits::model_draws | Traits::constant_time |
                                Traits::derived_gamma}) {}

  Solvers prepare(const Top& top) const override {
    const Buffer<double> gaps = log_gaps(top);
    auto found = std::make_shared<Buffer<std::array<double, 2>>>(gaps.size());  // Hill's and gamma
    Eigen::Array3d plain = Eigen::Array3d::Zero();    // of j gap times 1, j^2 and j^4
    Eigen::Array3d powered = Eigen::Array3d::Zero();  // the same with j^alpha for j
    for (std::size_t j = 0; j < gaps.size(); ++j) {
      poll_interrupt(j);
      const auto k = static_cast<double>(j + 1);
      const Eigen::Array3d even(1, k * k, k * k * k * k);
      // The term at rank k is 0, so it is added afterwards and cannot cancel.
      const Eigen::Array3d biweight = Eigen::Array3d(1, -2, 1) / even;
      const double smoothed = 15.0 / 8 * (plain * biweight).sum() / k;
      const double below = (powered * biweight).sum();
      const double slope = (powered * biweight * Eigen::Array3d(0, 2, 4)).sum();
      plain += k * gaps[j] * even;
      powered += std::pow(k, kPower) * gaps[j] * even;
      (*found)[j] = {plain[0] / k,
                     below > 1e-9 * powered[0] ? smoothed + kPower + slope / below : kNaN};
    }
    return [found](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [found](Estimate& e) {
        const auto [mean, index] = (*found)[e.k - 1];
        set(e, mean, index);
        if (std::isnan(index)) e.status = Status::ties;
      };
    };
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    const double power = kPower - std::min(e.value[1], 0.0);
    double whole = 0;
    over_ranks(e.k, [&](double rank, double count) {
      const double v = rank / e.count();
      whole += count / e.count() * std::pow(v, power - 1) * square(1 - v * v);
    });
    const auto effect = [&](double v, double shape, double c) {
      const double rest = 1 - v * v;
      return c * std::pow(v, -shape) * 15 / 8 * rest * rest +
             std::pow(v, power - 1) * rest * (power * rest - 4 * v * v) / whole;
    };
    linearise(e, effect, out);
  }
};

}  // namespace

Description describe(Kernel& /*method*/) {
  return {"kernel", {}, [](double /*rho*/) { return std::make_shared<KernelEstimator>(); }};
}

}  // namespace tailwise::detail
