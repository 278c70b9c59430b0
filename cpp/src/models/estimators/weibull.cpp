// Weibull-type tails, plain and bias-reduced (Diebolt, Gardes, Girard and Guillou 2008).
// Coordinates: theta, b, and the anchor, which is the k-th value and not the threshold.

#include "models/estimators/estimator.hpp"
#include "models/estimators/logs.hpp"
#include "support/numerics/linear.hpp"

namespace tailwise::detail {
namespace {

struct WeibullRegression {
  double mean;      // of Z: the plain estimate of theta
  double theta, b;  // by least squares, of any sign
  double mean_w;
};

/// [j] = log(n / (j + 1)), for each value above the threshold.
Buffer<double> rank_depths(const Top& top) {
  const auto n = static_cast<double>(top.n);
  return tabulated(kernels().log1ps, top.size - 1,
                   [n](std::size_t j) { return (n - rank_of(j)) / rank_of(j); });
}

/// Calls visit(k - 1, the regression on the top k values) for every k. w_j is log(n / k) times
/// v_j = 1 / log(n / j), so one running regression on v serves them all.
template <class Visit>
void each_weibull_regression(const Top& top, const Buffer<double>& depths, const Visit& visit) {
  const Buffer<double> z = spacings(top);
  double total_v = 0;
  double total_z = 0;
  double mean_v = 0;
  double spread = 0;
  double joint = 0;
  for (std::size_t j = 0; j < z.size(); ++j) {
    const double share = 1 / rank_of(j);
    const double v = 1 / depths[j];
    const double away = v - mean_v;
    total_v += v;
    total_z += depths[j] * z[j];
    mean_v = total_v * share;
    const double mean_z = total_z * share;
    spread += away * (v - mean_v);
    joint += away * (depths[j] * z[j] - mean_z);
    const double slope = joint / spread;
    visit(j, WeibullRegression{mean_z, mean_z - slope * mean_v, slope * v, mean_v * depths[j]});
  }
}

class WeibullEstimator final : public Estimator {
 public:
  explicit WeibullEstimator(const WeibullTail& method)
      : Estimator({"WeibullTail", method.bias_reduced ? 5U : 2U, 3,
                   Traits::takes_logs | Traits::constant_time | Traits::derived_gamma |
                       Traits::light_only |
                       (method.bias_reduced ? 0U : unsigned{Traits::own_rule})}),
        method_(method) {}

  Solvers prepare(const Top& top) const override {
    const auto fits = std::make_shared<Buffer<std::array<double, 2>>>(top.size - 1);
    each_weibull_regression(top, rank_depths(top), [&](std::size_t j, const WeibullRegression& r) {
      (*fits)[j] = method_.bias_reduced ? std::array{r.theta, r.b} : std::array{r.mean, 0.0};
    });
    return [=](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [=](Estimate& e) {
        const auto [theta, b] = (*fits)[e.k - 1];
        e.value = {theta, b, top[e.k - 1]};
        // Levels rise at the rate theta + b at the anchor, and at the rate theta far out.
        if (!(e.value[0] > 0 && e.value[0] + e.value[1] > 0)) e.status = Status::invalid;
      };
    };
  }

  // Their estimate of the mean squared error, after their equation 10.
  std::optional<Choice> own_choice(const Top& top, Rule rule, double p) const override {
    if (rule != Rule::amse && (rule != Rule::standard || method_.bias_reduced)) return std::nullopt;
    const Buffer<double> starts = rank_depths(top);
    const double depth = -std::log(p);
    const Buffer<double> log_taus =
        tabulated(kernels().logs, starts.size(), [&](std::size_t i) { return depth / starts[i]; });
    std::pair<double, std::size_t> best{kInfinity, 0};
    each_weibull_regression(top, starts, [&](std::size_t i, const WeibullRegression& r) {
      const double log_tau = log_taus[i];
      const double error = square(r.theta * log_tau) / rank_of(i) +
                           square(r.b * (log_tau * r.mean_w + starts[i] * (1 / depth) - 1));
      if (error < best.first && log_tau > 0 && r.mean > 0 && i + 1 >= traits.smallest_k)
        best = {error, i + 1};
    });
    return Choice{
        best.second,
        text("minimises the estimated mean squared error of the 1-in-", one_in(p), " level."),
        false};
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
    const RankGroups groups(e.k, n);
    Matrix<2> design = Matrix<2>::Zero();
    for (std::size_t i = 0; method_.bias_reduced && i < groups.size; ++i) {
      const Vector<2> row(1, start / groups.depths[i]);
      design += (groups.counts[i] * row).lazyProduct(row.transpose());
    }
    Matrix<2> inverse = Matrix<2>::Zero();
    inverse(0, 0) = 1 / e.count();
    if (method_.bias_reduced) inverse = design.inverse();

    Vector<2> above = Vector<2>::Zero();
    Matrix<2> total = Matrix<2>::Zero();
    for (std::size_t i = 0; i < groups.size; ++i) {
      const double count = groups.counts[i];
      const double v = 1 / groups.depths[i];
      const Vector<2> share = inverse.col(0) + start * v * inverse.col(1);
      const double bias = e.value[1] * start * v;
      const Vector<2> own = -count * (e.value[0] + 2 * bias) * v * share;
      const Vector<2> effect = (e.value[0] + bias) * share + (above + own / 2) / groups.ranks[i];
      above += own;
      total += (count * effect).lazyProduct(effect.transpose());
    }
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
