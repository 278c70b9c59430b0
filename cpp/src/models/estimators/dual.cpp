// The dual power divergence estimator of a Pareto tail (Bouzebda and Cherfi 2012).
// Coordinates: gamma, the escort.
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

bool DualCriterion::operator()(const Vector<1>& x, Local<1>& out) const {
  const double ratio = std::exp(x[0]);
  const double slope = std::expm1(x[0]);
  const double gamma = escort * ratio;
  const double a = beta * slope;
  if (!(a > -1)) return false;
  const Points nodes = points.first(
      k, [&](double first, double last) { return (last - first) * std::abs(a) < 4 * gamma; });
  std::array<double, 4> sums{};
  kernels().dual(nodes, origin, gamma, beta, x[0], slope, sums.data());
  const auto [data, e0, e1, e2] = sums;

  // Written so that beta = 0 and beta = 1 are the limits, and values near them do not cancel.
  const double model = box_cox(beta - 1, x[0] - box_cox_inverse(beta - 1, slope / ratio));
  const double model_slope = std::exp(beta * x[0]) * a / square(1 + a);
  const double model_bend =
      beta * (model_slope + std::exp((beta + 1) * x[0]) * (1 - a) / std::pow(1 + a, 3));
  const double share = 1 / static_cast<double>(k);
  out = {share * data - model, Vector<1>(share * (e0 - e1) - model_slope),
         Matrix<1>(share * (beta * (e0 - 2 * e1 + e2) + e1) - model_bend)};
  return true;
}

namespace {

class DualEstimator final : public Estimator {
 public:
  explicit DualEstimator(const DualDivergence& method)
      : Estimator({"DualDivergence", 3, 2,
                   Traits::takes_logs | Traits::takes_runs | Traits::heavy_only, 0.0,
                   ", a beta from 0 to 1"}),
        method_(method) {}

  Solvers prepare(const Top& top) const override {
    const auto drops = std::make_shared<const Drops>(top);
    return [drops, method = method_](std::size_t largest_k, bool /*many*/) -> Solver {
      return [=, points = drops->points(largest_k)](Estimate& e) mutable {
        double escort = method.escort.value_or(median_index(*drops, e.k));
        if (escort == 0 && method.beta == 0) escort = (*drops)[e.k];  // any escort gives Hill
        if (!(escort > 0)) {
          e.status = Status::ties;
          return;
        }
        // Short steps, so as to stop at the optimum nearest the escort.
        const double step = method.beta == 0 ? 1 : 0.2 / std::max(1.0, std::abs(method.beta));
        const Solution<1> found =
            minimise<1>(DualCriterion{points, e.k, (*drops)[e.k], method.beta, escort},
                        Vector<1>(0.0), {Vector<1>(-15.0), Vector<1>(15.0), step, 1e-6});
        e.status = found.status == Status::ok ? Status::ok : Status::no_optimum;
        e.value = {escort * std::exp(found.x[0]), escort};
      };
    };
  }

  std::vector<Parameter> parameters(const Estimate& e) const override {
    return {{"gamma", e.value[0], true, 0}, {"escort", e.value[1], false}};
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    out(0, 0) = square(e.value[0]) * exponential_variance(damping(e)) / e.count();
  }

  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    return std::min(1.0, std::exp(-damping(e) * log_ratio(top[j], e.threshold) / e.value[0]));
  }

  InfluenceAt influence(const Estimate& e, std::size_t /*rank*/) const override {
    return [e, a = damping(e)](double x) {
      const double q = log_ratio(x, e.threshold) / e.value[0];
      return Eigen::Vector3d(e.value[0] * exponential_influence(a, q), 0, 0);
    };
  }
  bool bounded_influence(const Estimate& e) const override { return damping(e) > 0; }

  void add_notes(const Estimate& e, std::vector<std::string>& notes) const override {
    if (damping(e) > -0.5) return;
    notes.emplace_back(
        "With this escort the largest values weigh so much that the estimate has no finite "
        "variance, and so no standard error. Use an escort nearer to gamma.");
  }

 private:
  /// At the model, the estimating equation is that of a density power divergence with this alpha.
  double damping(const Estimate& e) const { return method_.beta * (e.value[0] / e.value[1] - 1); }

  DualDivergence method_;
};

}  // namespace

Description describe(DualDivergence& method) {
  const auto make = [&method](double /*rho*/) {
    require(std::isfinite(method.beta), "beta must be a finite number. The usual choice is 2.");
    require(!method.escort || (*method.escort > 0 && std::isfinite(*method.escort)),
            "The escort must be a positive guess at gamma, or the median.");
    return std::make_shared<DualEstimator>(method);
  };
  return {"dual",
          {{"beta", &method.beta, "the power of the divergence", {}, true},
           {"escort", &method.escort, "a guess at gamma", {"median"}}},
          make};
}

}  // namespace tailwise::detail
