// The generalized Pareto law of the excesses, by likelihood or by density power divergence.
// Coordinates: gamma, log scale.
#include "models/estimators/criteria.hpp"
#include "models/estimators/excess_estimators.hpp"
#include "models/estimators/warm_start.hpp"
#include "models/families/family.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

bool GpdCriterion::operator()(const Vector<2>& x, Local<2>& out) const {
  const double gamma = x[0];
  const double scale = unit * std::exp(x[1]);
  const auto local_scale = [&](double value) { return scale + gamma * (value - threshold); };
  if (alpha < 1e-100 && !(local_scale(largest) > 0 && largest - threshold < 1e100 * scale)) {
    return false;
  }
  const double steepness = std::abs(gamma) * (gamma > 0 ? 0.7 : 1.5) + alpha * (1 + gamma) / 2;
  const Points nodes = points.first(k, [&](double high, double low) {
    if (local_scale(low) <= 0 && gamma < 0) return true;  // wholly beyond the endpoint
    return (high - low) * steepness < std::min(local_scale(low), local_scale(high));
  });
  const DensitySums sums = kernels().gpd(nodes, {gamma, scale, alpha, threshold});

  // f^alpha is power * exp(alpha l). A constant 1 + 1/alpha is added, so tiny alpha cannot cancel.
  const double share = (1 + alpha) / static_cast<double>(k);
  const double power = std::exp(-alpha * x[1]);
  const double integral = 1 / (1 + alpha + alpha * gamma);
  const double slope = -alpha * integral * integral;
  out.value = power * (integral - share * sums.value) - (1 + alpha) * box_cox(alpha, -x[1]);
  // The kernel's score in the log scale includes the -1 that comes from 1 / scale.
  out.gradient = power * (Vector<2>(slope, -alpha * integral) - share * first_of(sums));
  Matrix<2> model;
  model << -2 * alpha * integral * slope, -alpha * slope, -alpha * slope, alpha * alpha * integral;
  out.hessian = power * (model - share * (alpha * symmetric(sums.outer) + symmetric(sums.second)));
  return true;
}

namespace {

/// The integrals of the score and its square against f^(1 + power), at scale 1.
DensitySums score_integrals(double gamma, double power) {
  const HalfLine& rule = half_line();
  // Written in s = -log(survival), where the squared score grows like exp(-2 gamma s).
  const double decay = 1 + power * (1 + gamma);
  const double rate = decay + 2 * std::min(gamma, 0.0);
  if (!(rate > 1e-3)) return {kNaN, {kNaN, kNaN}, {kNaN, kNaN, kNaN}, {}};
  const double unit = 1 / (decay + 2 * std::max(gamma, 0.0));
  DensitySums sums{};
  for (std::size_t i = 0, count = rule.count(45 / (rate * unit)); i < count; ++i) {
    const double s = unit * rule.at[i];
    // Half of the decay goes into each factor, so that none overflows.
    const double root = std::exp(-decay * s / 2);
    const bool small = std::abs(gamma * s) < 1e-4;
    const double u =
        small ? root * box_cox(-gamma, s) : (root - std::exp(-(gamma + decay / 2) * s)) / gamma;
    const double l0 = (small ? root * s * s * (0.5 - gamma * s / 6) : (root * s - u) / gamma) - u;
    const double l1 = (1 + gamma) * u - root;
    const double weight = unit * rule.weight[i];
    sums.first[0] += weight * root * l0;
    sums.first[1] += weight * root * l1;
    sums.outer[0] += weight * l0 * l0;
    sums.outer[1] += weight * l0 * l1;
    sums.outer[2] += weight * l1 * l1;
  }
  return sums;
}

Sandwich gpd_sandwich(const Estimate& e) {
  return {score_integrals(e.value[0], e.alpha), score_integrals(e.value[0], 2 * e.alpha)};
}

class GpdEstimator final : public ParetoExcessEstimator {
 public:
  explicit GpdEstimator(const GPD& method)
      : ParetoExcessEstimator({"GPD", 5, 2,
                               Traits::gpd_likelihood | Traits::gpd_maximised | Traits::takes_runs,
                               method.alpha, ", L-moments (lmoments)"}) {}

  Solvers prepare(const Top& top) const override {
    return [top](std::size_t largest_k, bool /*many*/) -> Solver {
      return [top,
              points = top.runs ? CompressedPoints(top.runs->values.data(), top.runs->ends)
                                : CompressedPoints(top.x, largest_k),
              warm = WarmStart()](Estimate& e) mutable {
        // Pickands' estimate from two quantiles starts it, kept where every value is possible.
        const double median = top[e.k / 2] - e.threshold;
        const double upper = top[e.k / 4] - e.threshold;
        if (!(median > 0)) {
          e.status = Status::ties;
          return;
        }
        const double gamma = std::clamp(std::log2(upper / median - 1), 0.0, 5.0);
        const double unit = median / box_cox(gamma, kLog2);
        const Vector<2> origin(0, std::log(unit));
        const Solution<2> found =
            warm(GpdCriterion{points, e.k, e.threshold, e.largest, unit, e.alpha},
                 {std::max(gamma, 0.05), 0}, {{-1, -15}, {50, 15}, 0.5, 2e-6}, e, origin,
                 (top[e.k - 1] - e.threshold) / unit);
        e.status = found.status;
        e.value = {found.x[0], origin[1] + found.x[1]};
      };
    };
  }

  void covariance(const Estimate& e, Covariance& out) const override {
    out.topLeftCorner<2, 2>() = gpd_sandwich(e).covariance() / e.count();
  }

  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    return e.alpha == 0 ? 1 : std::exp(-e.alpha * (1 + e.value[0]) * depth(e, top[j]));
  }

  InfluenceAt influence(const Estimate& e, std::size_t /*rank*/) const override {
    return [e, at_model = gpd_sandwich(e)](double x) {
      const Vector<2> change = at_model.influence(kernels().gpd(
          {&x, nullptr, 1}, {e.value[0], std::exp(e.value[1]), e.alpha, e.threshold}));
      return Eigen::Vector3d(change[0], change[1], 0);
    };
  }

  // Towards a finite endpoint the score grows faster than a small alpha damps it.
  bool bounded_influence(const Estimate& e) const override {
    return e.alpha > 0 && e.alpha * (1 + e.value[0]) + e.value[0] >= 0;
  }

  void add_notes(const Estimate& e, std::vector<std::string>& notes) const override {
    if (1 + 2 * e.alpha * (1 + e.value[0]) + 2 * e.value[0] > 1e-3) return;
    notes.push_back(text("At gamma = ", e.value[0],
                         " this estimator is not asymptotically normal, so it has no standard "
                         "errors. Use the bootstrap, or the automatic fit."));
  }
};

class GpdByLMoments final : public ParetoExcessEstimator {
 public:
  GpdByLMoments() : ParetoExcessEstimator({"GPD", 3, 2, Traits::gpd_likelihood}) {}

  Solvers prepare(const Top& top) const override {
    // Running sums of the excesses, and of the differences within their pairs.
    auto sums = std::make_shared<Buffer<std::array<double, 2>>>(top.size - 1);
    std::array<double, 2> total{};
    for (std::size_t j = 0; j + 1 < top.size; ++j) {
      total = {total[0] + static_cast<double>(j + 1) * (top[j] - top[j + 1]), total[1] + total[0]};
      (*sums)[j] = total;
    }
    return [sums](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [sums](Estimate& e) {
        const auto [excesses, differences] = (*sums)[e.k - 1];
        const LawParameters law = gpd_family().with_lmoments(
            {excesses / e.count(), differences / (e.count() * (e.count() - 1))}, {});
        if (!(law.scale > 0)) e.status = Status::ties;
        e.value = {law.shape, std::log(law.scale)};
      };
    };
  }

  // Hosking and Wallis (1987), whose shape has the other sign.
  void covariance(const Estimate& e, Covariance& out) const override {
    const double k = -e.value[0];
    const double cross = -(2 + k) * (2 + k * (6 + k * (7 + 2 * k)));
    out.topLeftCorner<2, 2>() << (1 + k) * square(2 + k) * (1 + k + 2 * k * k), cross, cross,
        7 + k * (18 + k * (11 + 2 * k));
    out.topLeftCorner<2, 2>() /= k > -0.5 ? e.count() * (1 + 2 * k) * (3 + 2 * k) : kNaN;
  }

  void add_notes(const Estimate& e, std::vector<std::string>& notes) const override {
    if (e.value[0] < 0.5) return;
    notes.emplace_back(
        "From gamma = 0.5 on, L-moments understate the tail and have no standard errors. Fit by "
        "likelihood, or use the automatic fit.");
  }
};

}  // namespace

Description describe(GPD& method) {
  const auto make = [&method](double /*rho*/) -> EstimatorPtr {
    if (!method.lmoments) return std::make_shared<GpdEstimator>(method);
    require(method.alpha.value == 0 && !method.alpha.chosen, kNoRobustLMoments);
    return std::make_shared<GpdByLMoments>();
  };
  const Kinds kind = method.lmoments || method.alpha.chosen ? Kind::estimator
                     : method.alpha.value != 0              ? Kind::robust_gpd
                                                            : Kind::gpd;
  return {"gpd",
          {alpha_setting(method.alpha), lmoments_setting(method.lmoments)},
          make,
          kind,
          {&gpd_family(), method.alpha.value},
          method.lmoments       ? " by L-moments"
          : method.alpha.chosen ? " with alpha = 'auto'"
          : kind == Kind::gpd   ? ""
                                : " with a fixed alpha"};
}

}  // namespace tailwise::detail
