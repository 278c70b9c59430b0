// Weibull-type tails, plain and bias-reduced (Diebolt, Gardes, Girard and Guillou 2008).
// Coordinates: theta, b, and the anchor, which is the k-th value and not the threshold.
#include "methods/weibull.hpp"

#include "methods/estimator.hpp"
#include "methods/logs.hpp"
#include "methods/second_order.hpp"
#include "numerics/newton.hpp"
#include "numerics/quadrature.hpp"

namespace tailwise::detail {

// w_j is log(n / k) times v_j = 1 / log(n / j), so one running regression on v serves every k.
std::vector<WeibullRegression> weibull_regressions(const Top& top) {
  const Buffer<double> z = spacings(top);
  std::vector<WeibullRegression> out(z.size());
  double mean_v = 0;
  double mean_z = 0;
  double spread = 0;
  double joint = 0;
  for (std::size_t j = 0; j < z.size(); ++j) {
    const auto rank = static_cast<double>(j + 1);
    const double depth = log_ratio(static_cast<double>(top.n), rank);
    const double away = 1 / depth - mean_v;
    mean_v += away / rank;
    mean_z += (depth * z[j] - mean_z) / rank;
    spread += away * (1 / depth - mean_v);
    joint += away * (depth * z[j] - mean_z);
    const double slope = joint / spread;
    out[j] = {mean_z, mean_z - slope * mean_v, slope / depth, mean_v * depth};
  }
  return out;
}

namespace {

class WeibullEstimator final : public Estimator {
 public:
  explicit WeibullEstimator(const WeibullTail& method)
      : Estimator({"WeibullTail", method.bias_reduced ? 5U : 2U, 3,
                   Traits::takes_logs | Traits::constant_time | Traits::derived_gamma}),
        method_(method) {}

  Solvers prepare(const Top& top) const override {
    auto fits = std::make_shared<const std::vector<WeibullRegression>>(weibull_regressions(top));
    return [=, reduced = method_.bias_reduced](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [=](Estimate& e) {
        const WeibullRegression& fit = (*fits)[e.k - 1];
        e.value = {reduced ? fit.theta : fit.mean, reduced ? fit.b : 0, top[e.k - 1]};
        // Levels rise at the rate theta + b at the anchor, and at the rate theta far out.
        if (!(e.value[0] > 0 && e.value[0] + e.value[1] > 0)) e.status = Status::invalid;
      };
    };
  }

  double gamma(const Estimate& /*e*/) const override { return 0; }

  std::vector<Parameter> parameters(const Estimate& e) const override {
    std::vector<Parameter> all{{"gamma", 0, false}, {"theta", e.value[0], true, 0}};
    if (method_.bias_reduced)
      all.insert(all.end(), {{"b", e.value[1]}, {"rho", method_.rho, false}});
    return all;
  }

  // The paper's theta^2 / k is the limit as log(n / k) grows, which is slow to arrive: Z_j also
  // carries the error of log(n / j) as the depth of the j-th value. So the estimate is linearised
  // in the independent exponentials of Renyi's representation, those below the threshold included.
  void covariance(const Estimate& e, Covariance& out) const override {
    const auto n = static_cast<double>(e.n);
    const double start = e.start();
    Matrix<2> design = Matrix<2>::Zero();
    over_ranks(e.k, [&](double rank, double count) {
      const Vector<2> row(1, start / log_ratio(n, rank));
      design += count * row * row.transpose();
    });
    Matrix<2> inverse = Matrix<2>::Zero();
    inverse(0, 0) = 1 / e.count();
    if (method_.bias_reduced) inverse = design.inverse();

    Vector<2> above = Vector<2>::Zero();
    Matrix<2> total = Matrix<2>::Zero();
    over_ranks(e.k, [&](double rank, double count) {
      const double depth = log_ratio(n, rank);
      const Vector<2> share = inverse * Vector<2>(1, start / depth);
      const double bias = e.value[1] * start / depth;
      const Vector<2> own = -count * (e.value[0] + 2 * bias) / depth * share;
      const Vector<2> effect = (e.value[0] + bias) * share + (above + own / 2) / rank;
      above += own;
      total += count * effect * effect.transpose();
    });
    const double anchor = 1 / e.count() - 1 / n;
    out.topLeftCorner<2, 2>() = total + anchor * above * above.transpose();
    out.block<2, 1>(0, kShift) = anchor * above;
    out.block<1, 2>(kShift, 0) = anchor * above.transpose();
    out(kShift, kShift) = anchor;
  }

  double level(const Estimate& e, double s) const override {
    const double start = std::max(e.start(), 1e-12);
    const double log_tau = std::log1p(std::max(s / start, -0.99));
    return times_exp(e.value[2], e.value[0] * log_tau + e.value[1] * box_cox(method_.rho, log_tau));
  }

 private:
  WeibullTail method_;
};

}  // namespace

Description describe(WeibullTail& method) {
  const auto make = [&method](double /*rho*/) {
    check_rho(method.rho);
    return std::make_shared<WeibullEstimator>(method);
  };
  return {"weibull",
          {{"bias_reduced", &method.bias_reduced, "leave the bias in", {}, false, 1, "plain"},
           {"rho", &method.rho, "the second-order parameter, negative"}},
          make};
}

}  // namespace tailwise::detail
