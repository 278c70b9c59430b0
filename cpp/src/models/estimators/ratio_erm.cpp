// The exponential regression model of the log ratios of excesses, for any real gamma (Ghosh 2017).
// Coordinates: gamma, log scale.
#include "models/estimators/criteria.hpp"
#include "models/estimators/excess_estimators.hpp"
#include "models/estimators/logs.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

bool RatioCriterion::operator()(const Vector<1>& x, Local<1>& out) const {
  poll_before_pass(size);
  const LossSums sums = kernels().ratio_erm(log_rank, ratios, size, x[0], alpha, log_end);
  const double share = 1 / static_cast<double>(size);
  out = {share * sums.value, Vector<1>(share * sums.first[0]), Matrix<1>(share * sums.second[0])};
  return true;
}

namespace {

/// The means of the log ratios, which at depth s = log((k + 1) / j) are 1 / K_-gamma(s).
struct RatioMeans {
  explicit RatioMeans(const Estimate& e) : RatioMeans(e, {e.k - 1, e.count() + 1}) {}
  RatioMeans(const Estimate& e, RankGroups given) : groups(std::move(given)) {
    const double gamma = std::abs(e.value[0]) < 1e-100 ? 1e-100 : e.value[0];
    const Buffer<double>& s = groups.depths;
    by_depth =
        tabulated(kernels().expm1s, groups.size, [&](std::size_t i) { return gamma * s[i]; });
    by_gamma =
        tabulated(kernels().expm1s, groups.size, [&](std::size_t i) { return -gamma * s[i]; });
    damping = tabulated(kernels().logs, groups.size,
                        [&](std::size_t i) { return by_gamma[i] * (-1 / gamma); });
    for (double& log_rate : damping) log_rate *= e.alpha;
    kernels().exps(damping.data(), groups.size);
    for (std::size_t i = 0; i < groups.size; ++i) {
      by_depth[i] = -gamma / by_depth[i];
      by_gamma[i] =
          std::abs(gamma * s[i]) < 1e-5 ? s[i] / 2 : (1 + s[i] * by_depth[i]) * (1 / gamma);
      information += groups.counts[i] * damping[i] * square(by_gamma[i]);
    }
    information /= e.count();
  }

  RankGroups groups;
  /// The mean to the power -alpha, and the derivatives of its logarithm.
  Buffer<double> damping, by_gamma, by_depth;
  /// The mean over ranks of the first times the square of the second.
  double information = 0;
};

/// One over the mean of the log ratio at a rank.
double ratio_rate(const Estimate& e, double rank) {
  return box_cox(-e.value[0], std::log((e.count() + 1) / rank));
}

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
  for (std::size_t j = 0; j < excess.size(); ++j) excess[j] = top.x[j] - e.threshold;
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
  terms = tabulated(kernels().exps, e.k,
                    [&](std::size_t j) { return log_rank[j] + gamma * (log_rank[j] - log_end); });
  for (std::size_t j = 0; j < e.k; ++j) terms[j] *= top.x[j] - top.x[j + 1];
  const double unit = median / box_cox(gamma, kLog2);
  const Solution<1> scale = fit_log_mean(terms, log_rank.data(), unit, e.alpha);
  e.status = scale.status;
  e.value = {gamma, std::log(unit) + scale.x[0]};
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
    const RatioMeans m(e);
    const double excess_variance = exponential_variance(e.alpha) - 1;
    double above = 0;
    Matrix<2> total = Matrix<2>::Zero();
    for (std::size_t i = 0; i < m.groups.size; ++i) {
      const double count = m.groups.counts[i];
      const double direct = m.damping[i] * m.by_gamma[i] * (1 / m.information);
      const double own = count * direct * m.by_depth[i];
      const double indirect = (above + own / 2) / m.groups.ranks[i];
      above += own;
      const Vector<2> robust(direct, 1 - direct);
      const Vector<2> whole = robust + Vector<2>(indirect, gamma - indirect);
      total.noalias() += (count * whole).lazyProduct(whole.transpose()) +
                         (count * excess_variance * robust).lazyProduct(robust.transpose());
    }
    out.topLeftCorner<2, 2>() = total / square(e.count());
  }

  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    if (top[j + 1] == e.threshold) return 1;
    const auto rank = static_cast<double>(j + 1);
    const double ratio = rank * log_ratio(top[j] - e.threshold, top[j + 1] - e.threshold);
    return std::exp(-e.alpha * ratio * ratio_rate(e, rank));
  }

  InfluenceAt influence(const Estimate& e, std::size_t rank) const override {
    require(rank < e.k, "RatioERM has ", e.k - 1, " ratios, so the rank must be below k.");
    const RatioMeans all(e);
    const RatioMeans m = rank == 0 ? all : RatioMeans(e, RankGroups::just(rank, e.count() + 1));
    return [e, m, norm = all.information * e.count()](double y) {
      double total = 0;
      for (std::size_t i = 0; i < m.groups.size; ++i) {
        total += m.groups.counts[i] * m.damping[i] * m.by_gamma[i] *
                 exponential_influence(e.alpha, y * ratio_rate(e, m.groups.ranks[i]));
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
