// Pickands' estimator (1975), from the values at ranks m, 2m and 4m, where m = k / 4.
// Coordinates: gamma, log scale.
#include "models/estimators/excess_estimators.hpp"

namespace tailwise::detail {
namespace {

class PickandsEstimator final : public ParetoExcessEstimator {
 public:
  PickandsEstimator()
      : ParetoExcessEstimator({"Pickands", 4, 2, Traits::takes_runs | Traits::constant_time}) {}

  Solvers prepare(const Top& top) const override {
    return [top](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [top](Estimate& e) {
        const std::size_t m = e.k / 4;
        const double upper = top[m - 1] - top[2 * m - 1];
        const double lower = top[2 * m - 1] - top[4 * m - 1];
        if (!(upper > 0 && lower > 0)) {
          e.status = Status::ties;
          return;
        }
        const double gamma = log_ratio(upper, lower) / kLog2;
        e.value = {gamma, std::log(lower) + to_scale(gamma, e)};
        if (!(std::abs(gamma) < 50 && std::abs(e.value[1]) < 700)) e.status = Status::invalid;
      };
    };
  }

  // The delta method. Given the threshold, the errors in depth at ranks i and j have covariance
  // 1 / max(i, j) - 1 / k.
  void covariance(const Estimate& e, Covariance& out) const override {
    const double gamma = e.value[0];
    const double twice = std::exp2(gamma);
    const Eigen::RowVector3d of_lower = Eigen::RowVector3d(0, twice, -1) / box_cox(gamma, kLog2);
    const Eigen::RowVector3d of_upper = Eigen::RowVector3d(twice, -1, 0) / box_cox(gamma, kLog2);
    Eigen::Matrix<double, 2, 3> slopes;
    slopes.row(0) = (of_upper - of_lower) / kLog2;
    slopes.row(1) =
        of_lower + slopes.row(0) * (to_scale(gamma + 1e-5, e) - to_scale(gamma - 1e-5, e)) / 2e-5;
    const double m = std::floor(e.count() / 4);
    const Matrix<3> depths = Matrix<3>::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
      return 1 / (m * std::exp2(std::max(i, j))) - 1 / e.count();
    });
    out.topLeftCorner<2, 2>() = slopes * depths * slopes.transpose();
  }

 private:
  /// The log of the scale at the threshold over the distance from rank 4m to rank 2m.
  static double to_scale(double gamma, const Estimate& e) {
    return gamma * std::log(4 * std::floor(e.count() / 4) / e.count()) -
           std::log(box_cox(gamma, kLog2));
  }
};

}  // namespace

Description describe(Pickands& /*method*/) {
  return {"pickands", {}, [](double /*rho*/) { return std::make_shared<PickandsEstimator>(); }};
}

}  // namespace tailwise::detail
