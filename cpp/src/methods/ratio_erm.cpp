// The exponential regression model of the log ratios of excesses, for any real gamma (Ghosh 2017).
// Coordinates: gamma, log scale.
#include "base/text.hpp"
#include "methods/criteria.hpp"
#include "methods/divergence.hpp"
#include "methods/logs.hpp"
#include "methods/pareto_excess.hpp"
#include "numerics/quadrature.hpp"

namespace tailwise::detail {

bool RatioCriterion::operator()(const Vector<1>& x, Local<1>& out) const {
  const LossSums sums = kernels().ratio_erm(log_rank, ratios, size, x[0], alpha, log_end);
  const double share = 1 / static_cast<double>(size);
  out = {share * sums.value, Vector<1>(share * sums.first[0]), Matrix<1>(share * sums.second[0])};
  return true;
}

namespace {

/// The mean of the log ratio at depth s = log((k + 1) / j).
struct RatioMean {
  double mean;
  double by_gamma;  // derivatives of its logarithm
  double by_depth;

  RatioMean(double gamma, double s)
      : mean(1 / box_cox(-gamma, s)),
        by_gamma(std::abs(gamma * s) < 1e-5 ? s / 2 : (1 - s / box_cox(gamma, s)) / gamma),
        by_depth(-1 / box_cox(gamma, s)) {}
};

/// The log of the mean of exponential variables, by minimum density power divergence.
Solution<1> fit_log_mean(const Buffer<double>& values, const double* log_rank, double unit,
                         double alpha) {
  const auto criterion = [&](const Vector<1>& x, Local<1>& out) {
    const double mean = std::exp(x[0]);
    const auto count = static_cast<double>(values.size());
    LossSums sums{};
    kernels().erm(log_rank, values.data(), values.size(), {mean, 0, 0, alpha, 1, 1 / unit, false},
                  sums);
    const double slope = mean * sums.first[0] / count;
    out = {sums.value / count, Vector<1>(slope),
           Matrix<1>(mean * mean * sums.second[0] / count + slope)};
    return true;
  };
  return minimise<1>(criterion, Vector<1>(0.0), {Vector<1>(-8.0), Vector<1>(8.0)});
}

void solve_ratios(const Top& top, const Buffer<double>& log_rank, Estimate& e) {
  Buffer<double> excess(Top{{}, top.x, e.k, top.n}.count_above(e.threshold));
  for (std::size_t j = 0; j < excess.size(); ++j) excess[j] = top[j] - e.threshold;
  Buffer<double> terms = spacings({{}, excess.data(), excess.size(), top.n});
  const auto zeros = static_cast<std::size_t>(std::count(terms.begin(), terms.end(), 0.0));
  if (2 * terms.size() < e.k || (e.alpha > 0 ? 2 * zeros : zeros + 1) > terms.size()) {
    e.status = Status::ties;
    return;
  }
  const double log_end = std::log(e.count() + 1);
  const double median = top[e.k / 2] - e.threshold;
  const double start = std::clamp(std::log2(excess[e.k / 4] / median - 1), -1.0, 3.0);
  const Solution<1> shape =
      minimise<1>(RatioCriterion{log_rank.data(), terms.data(), terms.size(), log_end, e.alpha},
                  Vector<1>(start), {Vector<1>(-20.0), Vector<1>(50.0), 0.5});
  e.status = shape.status;
  if (e.status != Status::ok) return;

  const double gamma = shape.x[0];
  terms.resize(e.k);
  for (std::size_t j = 0; j < e.k; ++j) {
    terms[j] = (top[j] - top[j + 1]) * std::exp(log_rank[j] + gamma * (log_rank[j] - log_end));
  }
  const double unit = median / box_cox(gamma, kLog2);
  const Solution<1> scale = fit_log_mean(terms, log_rank.data(), unit, e.alpha);
  e.status = scale.status;
  e.value = {gamma, std::log(unit) + scale.x[0]};
}

/// The mean over ranks of theta^-alpha (d log theta / d gamma)^2.
double information(const Estimate& e) {
  double total = 0;
  over_ranks(e.k - 1, [&](double rank, double count) {
    const RatioMean m(e.value[0], std::log((e.count() + 1) / rank));
    total += count * std::pow(m.mean, -e.alpha) * square(m.by_gamma);
  });
  return total / e.count();
}

class RatioErmEstimator final : public ParetoExcessEstimator {
 public:
  explicit RatioErmEstimator(const RatioERM& method)
      : ParetoExcessEstimator({"RatioERM", 5, 2,
                               Traits::on_spacings | Traits::model_draws | Traits::quadratic,
                               method.alpha}) {}

  Solvers prepare(const Top& top) const override {
    require(std::isfinite(top[0] - top[top.size - 1]),
            "The values span more than a floating-point number can hold. Rescale them.");
    return [top, log_rank = std::make_shared<const Buffer<double>>(log_ranks(top.size))](
               std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [=](Estimate& e) { solve_ratios(top, *log_rank, e); };
    };
  }

  // The ratios are not independent, as the regression supposes: each depends on all the spacings
  // below it. So both estimates are linearised in the independent exponentials of Renyi's
  // representation. Each enters through its own term and through the depth of the ranks above.
  void covariance(const Estimate& e, Covariance& out) const override {
    const double gamma = e.value[0];
    const double norm = information(e);
    const double excess_variance = exponential_variance(e.alpha) - 1;
    double above = 0;
    Matrix<2> total = Matrix<2>::Zero();
    over_ranks(e.k - 1, [&](double rank, double count) {
      const RatioMean m(gamma, std::log((e.count() + 1) / rank));
      const double direct = std::pow(m.mean, -e.alpha) * m.by_gamma / norm;
      const double own = count * direct * m.by_depth;
      const double indirect = (above + own / 2) / rank;
      above += own;
      const Vector<2> robust(direct, 1 - direct);
      const Vector<2> whole = robust + Vector<2>(indirect, gamma - indirect);
      total += count * (whole * whole.transpose() + excess_variance * robust * robust.transpose());
    });
    out.topLeftCorner<2, 2>() = total / square(e.count());
  }

  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    if (top[j + 1] == e.threshold) return 1;
    const auto rank = static_cast<double>(j + 1);
    const double ratio = rank * log_ratio(top[j] - e.threshold, top[j + 1] - e.threshold);
    return std::exp(-e.alpha * ratio /
                    RatioMean(e.value[0], std::log((e.count() + 1) / rank)).mean);
  }

  InfluenceAt influence(const Estimate& e, std::size_t rank) const override {
    require(rank < e.k, "RatioERM has ", e.k - 1, " ratios, so the rank must be below k.");
    return [e, rank, norm = information(e) * e.count()](double y) {
      double total = 0;
      const auto add = [&](double j, double count) {
        const RatioMean m(e.value[0], std::log((e.count() + 1) / j));
        total += count * std::pow(m.mean, -e.alpha) * m.by_gamma *
                 exponential_influence(e.alpha, y / m.mean);
      };
      if (rank == 0) {
        over_ranks(e.k - 1, add);
      } else {
        add(static_cast<double>(rank), 1);
      }
      return Eigen::Vector3d(total / norm, kNaN, 0);  // the scale is not fitted to the ratios
    };
  }
};

}  // namespace

Description describe(RatioERM& method) {
  const auto make = [&method](double /*rho*/) {
    return std::make_shared<RatioErmEstimator>(method);
  };
  return {"ratio-erm", {alpha_setting(method.alpha)}, make};
}

}  // namespace tailwise::detail
