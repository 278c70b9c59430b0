// What a method has to supply. Levels, intervals, paths and batches are written against this.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "models/interface/curve.hpp"
#include "plan/plan.hpp"
#include "tailwise/errors.hpp"
#include "tailwise/methods.hpp"

namespace tailwise::detail {

/// A method's result at one k.
struct Estimate {
  Status status = Status::ok;
  std::size_t k = 0;
  std::size_t n = 0;
  double threshold = kNaN;
  double largest = kNaN;
  double alpha = 0;
  /// The method's own coordinates, the fitted ones first. Saved fits hold them: keep their order.
  std::array<double, 4> value{};
  /// Added to log(k / n), the estimate of the probability of passing the threshold.
  double shift = 0;

  double count() const { return static_cast<double>(k); }
  /// -log of that probability.
  double start() const { return std::log(static_cast<double>(n) / count()) - shift; }
};

/// Of value[0], value[1], value[2] and shift.
using Covariance = Eigen::Matrix4d;
constexpr int kShift = 3;

/// Completes an estimate whose k, n, threshold, largest and alpha are set. k must not decrease
/// from one call to the next.
using Solver = std::function<void(Estimate&)>;
/// Makes a solver for one thread, for k up to `largest_k`; `many` if it will be called often.
using Solvers = std::function<Solver(std::size_t largest_k, bool many)>;

struct Traits {
  const char* name;
  std::size_t smallest_k;
  /// How many of Estimate::value it uses.
  std::size_t width;
  enum Flag : std::uint16_t {
    takes_logs = 1U,         // the threshold must be positive
    heavy_only = 2U,         // it assumes gamma > 0
    on_spacings = 4U,        // ties hurt it
    model_draws = 8U,        // its bootstrap draws from the fitted model, not from the data
    quadratic = 16U,         // a fit costs O(k) even within a path
    constant_time = 32U,     // a fit costs next to nothing within a path
    derived_gamma = 64U,     // gamma is not value[0]
    on_boundary = 128U,      // the truth may lie on a bound, where percentiles fall short
    has_parent = 256U,       // it is a law that was cut off
    near_ties = 512U,        // as model_draws, but fits of stored format 1 resample the data
    gpd_likelihood = 1024U,  // its coordinates are a GPD's gamma and log scale
    gpd_maximised = 2048U,   // and with alpha = 0 they maximise its likelihood
    takes_runs = 4096U,      // it can be prepared with values that are held as runs
    light_only = 8192U,      // it assumes a Weibull-type tail
    own_rule = 16384U,       // its paper's rule for k is its standard one
  };
  unsigned flags;
  Alpha alpha = 0.0;
  /// What else to try when there is no optimum, as the next item of a list.
  const char* remedy = "";
  /// How many values it reads past the threshold.
  std::size_t spare = 0;

  bool has(Flag flag) const { return (flags & unsigned{flag}) != 0; }
};

struct Choice {
  /// 0 if the rule found none.
  std::size_t k;
  /// Completes the sentence "k = ...".
  std::string reason;
  /// Whether the method is known to have an estimate there.
  bool usable = true;
};

/// An influence function: a change in each fitted coordinate, for a contaminating point.
using InfluenceAt = std::function<Eigen::Vector3d(double point)>;

/// One configured method. Depths here are measured from the threshold: s = log(k / (n p)).
class Estimator {
 public:
  explicit Estimator(const Traits& given) : traits(given) {}
  virtual ~Estimator() = default;

  virtual Solvers prepare(const Top& top) const = 0;
  /// The first is gamma. By default it is value[0], positive, and the only one.
  virtual std::vector<Parameter> parameters(const Estimate& e) const;
  virtual double gamma(const Estimate& e) const { return e.value[0]; }
  /// -log of the chance of passing the threshold.
  virtual double start(const Estimate& e) const { return e.start(); }
  /// As in TailCurve.
  virtual double rate_factor(const Estimate& /*e*/) const { return 1; }
  /// Fills in all but the variance of the shift, which is 1 / k unless it is set too.
  virtual void covariance(const Estimate& e, Covariance& out) const = 0;

  /// By default Weissman's quantile, and a search for its inverse.
  virtual double level(const Estimate& e, double s) const;
  virtual double depth(const Estimate& e, double x) const;
  virtual double endpoint(const Estimate& /*e*/) const { return kInfinity; }
  /// For a method that has a parent.
  virtual double parent_level(const Estimate& /*e*/, double /*s*/) const { return kNaN; }

  /// Its paper's rule for k, if that stands for `rule`. `p` is the probability of interest.
  virtual std::optional<Choice> own_choice(const Top& /*top*/, Rule /*rule*/, double /*p*/) const {
    return std::nullopt;
  }

  /// What a bootstrap takes for a plausible truth, given the refit to a resample. Usually the
  /// refit.
  virtual Estimate plausible(const Estimate& /*original*/, const Estimate& refit) const {
    return refit;
  }

  /// The weight of the j-th largest value, from 0.
  virtual double weight(const Estimate& /*e*/, const Top& /*top*/, std::size_t /*j*/) const {
    return 1;
  }
  /// How many of the top values are left out whatever they are.
  virtual std::size_t trimmed() const { return 0; }
  /// For a value above the threshold, per unit of contamination among the exceedances; or for a
  /// spacing, at one rank or with rank 0 at all. Empty if the method has none.
  virtual InfluenceAt influence(const Estimate& /*e*/, std::size_t /*rank*/) const { return {}; }
  virtual bool bounded_influence(const Estimate& e) const { return e.alpha > 0; }
  virtual void add_notes(const Estimate& /*e*/, std::vector<std::string>& /*notes*/) const {}
  /// What the estimate came to, where that is not plain.
  virtual const char* explanation(const Estimate& /*e*/) const { return ""; }

  const Traits traits;
};

/// The unclamped estimate of rho if the method asks for one, and -1 otherwise.
double rho_for(const Method& method, const SampleState& sample);

void solve_choosing_alpha(const Estimator& estimator, const Solver& solver, Estimate& e);

/// Runs a solver at one k, with the checks and the choice of alpha that all methods share.
inline void solve(const Estimator& estimator, const Solver& solver, const Top& top, std::size_t k,
                  Estimate& e) {
  e.status = Status::ok;
  e.k = k;
  e.n = top.n;
  e.threshold = top[k];
  e.largest = top[0];
  e.alpha = estimator.traits.alpha.value;
  if (k < estimator.traits.smallest_k) {
    e.status = Status::too_few;
  } else if (e.largest == e.threshold) {
    e.status = Status::ties;
  } else if (estimator.traits.alpha.chosen) {
    solve_choosing_alpha(estimator, solver, e);
  } else {
    solver(e);
  }
  if (e.status == Status::ok && !(std::isfinite(e.value[0]) && std::isfinite(e.value[1]))) {
    e.status = Status::invalid;
  }
}

/// The estimate from all of `top`, whose last value is the threshold.
Estimate solve(const Estimator& estimator, const Top& top);
Covariance covariance_of(const Estimator& estimator, const Estimate& e);
/// What went wrong and what to try.
std::string failure_message(const Traits& traits, Status status, std::size_t k);

/// The tail that one method's estimate describes. The estimator must outlive it.
class MethodTail final : public TailCurve {
 public:
  MethodTail(const Estimator& estimator, const Estimate& estimate)
      : estimator_(&estimator), estimate_(estimate), start_(estimator.start(estimate)) {}

  double threshold() const override { return estimate_.threshold; }
  double start() const override { return start_; }
  double level(double depth) const override {
    const double value = estimator_->level(estimate_, depth - start_);
    return depth >= start_ && value < threshold() ? threshold() : value;
  }
  double depth(double value) const override {
    if (value >= threshold()) return start_ + estimator_->depth(estimate_, value);
    // A resample's threshold can lie above the level asked about: follow the curve's slope back.
    return start_ + 0.1 * (value - threshold()) / (level(start_ + 0.1) - threshold());
  }
  double endpoint() const override { return estimator_->endpoint(estimate_); }
  double growth() const override {
    return std::isfinite(endpoint()) ? 0 : estimator_->gamma(estimate_);
  }
  std::vector<Parameter> parameters() const override { return estimator_->parameters(estimate_); }
  double parent_level(double depth) const override {
    if (!estimator_->traits.has(Traits::has_parent)) return TailCurve::parent_level(depth);
    return estimator_->parent_level(estimate_, depth - start_);
  }
  double rate_factor() const override { return estimator_->rate_factor(estimate_); }
  const Estimate& estimate() const { return estimate_; }

 private:
  const Estimator* estimator_;
  Estimate estimate_;
  double start_;
};

/// Where an estimated rho is kept: beyond, the data cannot tell it from its neighbours.
constexpr double kLowestRho = -5;
constexpr double kHighestRho = -0.2;

/// Fraga Alves, Gomes and de Haan (2003), unclamped.
double estimate_rho(const SampleState& sample);
/// The same, from these positive values alone.
double estimate_rho(const Top& positive);
void check_rho(double rho);
/// The value to fit with.
double rho_in_use(const Rho& setting, double estimate);
void note_clamped_rho(const Rho& setting, double estimate, std::vector<std::string>& notes);

}  // namespace tailwise::detail
