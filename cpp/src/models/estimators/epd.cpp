// The extended Pareto law by minimum density power divergence (Goegebeur, Guillou and Verster
// 2014). Coordinates: gamma, delta, rho, and 1 if the survival function is inverted exactly.
#include "models/estimators/criteria.hpp"
#include "models/estimators/logs.hpp"
#include "models/estimators/warm_start.hpp"

namespace tailwise::detail {
namespace {

/// The sums of the kernel against f^(1 + power) dy, by quadrature in the log excess.
DensitySums model_integrals(double gamma, double delta, double rho, double power) {
  const HalfLine& rule = half_line();
  const double rate = (1 + power + power * gamma) / gamma;
  // The rule's unit is the fastest change in the integrand; its reach covers the slowest decay.
  const double unit = 1 / std::max(rate * std::max(1.0, 1 - delta * rho / gamma), -rho / gamma);
  const double delay = delta < 0 ? -(1 + power) * (1 + 1 / gamma) * std::log1p(delta) : 0;
  const std::size_t count = rule.count((34 + delay) / (rate * unit));
  std::array<double, HalfLine::kNodes> at;      // NOLINT(*-member-init): filled just below
  std::array<double, HalfLine::kNodes> weight;  // NOLINT(*-member-init)
  for (std::size_t i = 0; i < count; ++i) {
    at[i] = -unit * rule.at[i];
    weight[i] = unit * rule.weight[i];
  }
  return kernels().epd({at.data(), weight.data(), count}, {gamma, delta, rho, 1 + power, 1, 0});
}

/// The integral of f^(1 + alpha), with its derivatives at (log gamma, delta).
Local<2> model_term(const Vector<2>& at, double gamma, double rho, double alpha, Expansion* kept) {
  // It leaves an error near its square, which a rho near 0 magnifies.
  const Eigen::Array2d near =
      3e-5 * std::min(square(rho), 1.0) * Eigen::Array2d(1, std::min(gamma / -rho, 1.0));
  if (kept != nullptr && kept->alpha == alpha && ((at - kept->at).array().abs() < near).all()) {
    const Vector<2> step = at - kept->at;
    const auto& [value, gradient, hessian] = kept->local;
    return {value + step.dot(gradient + hessian * step / 2), gradient + hessian * step, hessian};
  }
  const DensitySums sums = model_integrals(gamma, at[1], rho, alpha);
  Local<2> term{sums.value, (1 + alpha) * first_of(sums),
                (1 + alpha) * ((1 + alpha) * symmetric(sums.outer) + symmetric(sums.second))};
  if (kept != nullptr) *kept = {at, alpha, term};
  return term;
}

}  // namespace

double EpdCriterion::delta(const Vector<2>& x) const {
  return std::min(1.0, std::exp(x[0]) / -rho) * std::expm1(x[1]);
}

bool EpdCriterion::operator()(const Vector<2>& x, Local<2>& out) const {
  const double gamma = std::exp(x[0]);
  const double tau = rho / gamma;
  const double room = std::min(1.0, -1 / tau);
  const double d = room * std::expm1(x[1]);

  // The density is singular where A or B of the kernel vanishes: at exp(tau t) = (1 + d) / c.
  double singular = -kInfinity;
  const double c = d > 0 ? d : d * (1 + tau);
  if (c > 0) singular = std::log((1 + d) / c) / tau;
  // Far past the threshold, and past any complex such points, all that bends has died away.
  const double most = std::abs(d) * std::max(1.0, std::abs(1 + tau));
  const double calm = most > 1 + d ? std::log((1 + d) / most) / tau : 0;
  const double widest = std::min(-3 / tau, 5 * gamma / (alpha * (1 + gamma)));
  // A rho near 0 magnifies every error, and so takes narrower panels.
  const Points nodes = points.first(k, [&](double first, double last) {
    const double past = origin - last;
    return last - first <
           std::min(0.25 - 0.75 * rho, 1.0) *
               std::min(widest + std::max(past - calm, 0.0), 1.1 * (past - singular));
  });
  const DensitySums data = kernels().epd(nodes, {gamma, d, rho, alpha, 0, origin});

  const double share = (1 + alpha) / static_cast<double>(k);
  double value = -share * data.value;
  Vector<2> gradient = -share * first_of(data);
  Matrix<2> hessian = -share * (alpha * symmetric(data.outer) + symmetric(data.second));
  if (alpha > 0) {
    const Local<2> model = model_term({x[0], d}, gamma, rho, alpha, integral);
    value += model.value;
    gradient += model.gradient;
    hessian += model.hessian;
  }

  const double moves = room < 1 ? 1 : 0;  // whether the lowest delta depends on gamma
  Matrix<2> jacobian;
  jacobian << 1, 0, moves * d, room + d;
  Matrix<2> curvature;
  curvature << moves * d, moves * (room + d), moves * (room + d), room + d;
  out = {value, jacobian.transpose() * gradient,
         jacobian.transpose() * hessian * jacobian + gradient[1] * curvature};
  return true;
}

namespace {

Sandwich sandwich(const Estimate& e) {
  const auto [gamma, delta, rho, exact] = e.value;
  return {model_integrals(gamma, delta, rho, e.alpha),
          model_integrals(gamma, delta, rho, 2 * e.alpha)};
}

DensitySums at_value(const Estimate& e, double x, double power) {
  const double drop = -log_ratio(x, e.threshold);
  return kernels().epd({&drop, nullptr, 1}, {e.value[0], e.value[1], e.value[2], power, 0, 0});
}

/// -log of the law's survival function at log excess t.
double exact_depth(const Estimate& e, double t) {
  const double gamma = std::max(e.value[0], 1e-12);
  const double tau = e.value[2] / gamma;
  const double delta = std::max(e.value[1], 0.999 * std::max(-1.0, 1 / tau));
  return (t + std::log1p(-delta * std::expm1(tau * t))) / gamma;
}

class EpdEstimator final : public Estimator {
 public:
  EpdEstimator(const EPD& method, double estimate)
      : Estimator({"EPD", 5, 4,
                   Traits::takes_logs | Traits::takes_runs | Traits::near_ties | Traits::heavy_only,
                   method.alpha}),
        setting_(method.rho),
        estimate_(estimate),
        rho_(rho_in_use(method.rho, estimate)) {}

  Solvers prepare(const Top& top) const override {
    const auto drops = std::make_shared<const Drops>(top);
    return [drops, rho = rho_](std::size_t largest_k, bool many) -> Solver {
      return [drops, rho, many, points = drops->points(largest_k), warm = WarmStart(),
              integral = Expansion()](Estimate& e) mutable {
        const double start = median_index(*drops, e.k);
        if (!(start > 0)) {
          e.status = Status::ties;
          return;
        }
        const EpdCriterion criterion{points,  e.k, (*drops)[e.k],
                                     e.alpha, rho, many ? &integral : nullptr};
        const double centre = std::log(start);
        const Solution<2> found =
            warm(criterion, {centre, 0}, {{centre - 7, -10}, {centre + 7, 10}}, e, {0, 0},
                 (*drops)[e.k] - (*drops)[e.k - 1]);
        const double gamma = std::exp(found.x[0]);
        const double delta = criterion.delta(found.x);
        e.status = found.status;
        e.value = {gamma, delta, rho, delta > gamma / -rho ? 1.0 : 0.0};
      };
    };
  }

  std::vector<Parameter> parameters(const Estimate& e) const override {
    return {{"gamma", e.value[0], true, 0}, {"delta", e.value[1], true, -1}, {"rho", rho_, false}};
  }

  // The sandwich at the fitted delta. At delta = 0 it is the paper's Theorem 1.
  void covariance(const Estimate& e, Covariance& out) const override {
    const Eigen::DiagonalMatrix<double, 2> from_logs(e.value[0], 1);
    out.topLeftCorner<2, 2>() = from_logs * sandwich(e).covariance() * from_logs / e.count();
  }

  double level(const Estimate& e, double s) const override {
    const auto [gamma, delta, rho, exact] = e.value;
    if (exact == 0) return times_exp(e.threshold, gamma * s + delta * std::expm1(rho * s));
    if (s <= 0) return times_exp(e.threshold, s * gamma * gamma / (gamma - rho * std::abs(delta)));
    const double unit = std::max(gamma, 1e-12) * s;
    return times_exp(e.threshold,
                     unit * invert_rising([&](double t) { return exact_depth(e, unit * t); }, s));
  }

  double depth(const Estimate& e, double x) const override {
    return e.value[3] == 0 ? Estimator::depth(e, x) : exact_depth(e, log_ratio(x, e.threshold));
  }

  /// The density to the power alpha, as a share of that at the threshold.
  double weight(const Estimate& e, const Top& top, std::size_t j) const override {
    return std::min(1.0, std::exp(e.alpha * (at_value(e, top[j], 0).value -
                                             at_value(e, e.threshold, 0).value)));
  }

  InfluenceAt influence(const Estimate& e, std::size_t /*rank*/) const override {
    return [e, at_model = sandwich(e)](double x) {
      const Vector<2> change = at_model.influence(at_value(e, x, e.alpha));
      return Eigen::Vector3d(e.value[0] * change[0], change[1], 0);
    };
  }

  void add_notes(const Estimate& e, std::vector<std::string>& notes) const override {
    note_clamped_rho(setting_, estimate_, notes);
    if (e.value[3] == 0) return;
    notes.emplace_back(
        "delta is so large that the usual quantile formula is not monotone, so levels come from "
        "inverting the survival function exactly. The tail is far from Pareto at this threshold.");
  }

 private:
  Rho setting_;
  double estimate_;
  double rho_;
};

}  // namespace

Description describe(EPD& method) {
  const auto make = [&method](double rho) {
    if (method.rho.source == Rho::Source::joint) {
      throw DataError("EPD cannot fit rho jointly. Fix it, estimate it, or use ERM.");
    }
    return std::make_shared<EpdEstimator>(method, rho);
  };
  return {"epd", {alpha_setting(method.alpha), rho_setting(method.rho, false)}, make};
}

}  // namespace tailwise::detail
