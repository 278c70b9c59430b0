// Hill, Moment and GPD where some values are only lower bounds; and Hill and GPD where values were
// reported only above thresholds of their own.
#include <algorithm>
#include <array>

#include "models/estimators/excess_estimators.hpp"
#include "models/likelihood/criterion.hpp"
#include "models/threshold/threshold_model.hpp"

namespace tailwise::detail {
namespace {

using SurvivalPtr = std::shared_ptr<const Survival>;

/// value[3] is the log of the product-limit chance of passing the threshold, over k / n.
class CensoredEstimator : public ParetoExcessEstimator {
 public:
  CensoredEstimator(Traits given, SurvivalPtr survival)
      : ParetoExcessEstimator(
            {given.name, given.smallest_k, 4, given.flags | Traits::derived_gamma}),
        survival_(std::move(survival)) {}
  double start(const Estimate& e) const override { return e.start() - e.value[3]; }
  // Under its threshold the model says nothing, and over it it says more than a few rows at risk
  // do.
  double rate_factor(const Estimate& e) const override {
    if (!survival_->has_floors()) return 1;
    return passing(e)[0] / (survival_->total() * survival_->beyond(e.threshold));
  }

 protected:
  const Survival& survival() const { return *survival_; }
  void set_rate(Estimate& e) const {
    e.value[3] = std::log(survival_->beyond(e.threshold) * static_cast<double>(e.n) / e.count());
  }
  /// For the chance of passing the threshold and for the rate at which it is passed, the greater.
  void set_rate_variance(const Estimate& e, Covariance& out) const {
    if (!survival_->has_floors()) return;
    const auto [sum, squares] = passing(e);
    out(kShift, kShift) = std::max(
        squares / square(sum), survival_->variance(survival_->values().count_above(e.threshold)));
  }

 private:
  /// A row that the model says is reported with chance q stands for 1 / q values that pass the
  /// threshold (Horvitz and Thompson). These are the sum of those, and of their squares.
  std::array<double, 2> passing(const Estimate& e) const {
    const Runs& floors = survival_->thresholds();
    const auto rows = static_cast<double>(survival_->values().count_above(e.threshold));
    std::array<double, 2> sums{rows, rows};
    for (std::size_t i = 0; i < floors.values.size() && floors.values[i] > e.threshold; ++i) {
      const double each = std::exp(depth(e, floors.values[i]));
      sums[0] += static_cast<double>(floors.count(i)) * (each - 1);
      sums[1] += static_cast<double>(floors.count(i)) * (square(each) - 1);
    }
    return sums;
  }

  SurvivalPtr survival_;
};

/// The sum of the log excesses of the rows' thresholds, over a level that never rises.
class FloorLogs {
 public:
  explicit FloorLogs(const Runs& floors) : floors_(&floors) {}
  double over(double level) {
    const std::vector<double>& values = floors_->values;
    for (; next_ < values.size() && values[next_] > level; ++next_) {
      if (next_ > 0) sum_ += down_to(values[next_]);
    }
    return next_ > 0 ? sum_ + down_to(level) : 0;
  }

 private:
  double down_to(double level) const {
    return static_cast<double>(floors_->ends[next_ - 1]) *
           log_ratio(floors_->values[next_ - 1], level);
  }

  const Runs* floors_;
  std::size_t next_ = 0;
  /// Over the last of those that have been passed.
  double sum_ = 0;
};

/// Einmahl, Fils-Villetard and Guillou (2008): the estimate that takes every value as exact, over
/// the share that are. value[2] is the log of that share. With thresholds, each of Hill's log
/// excesses counts from the row's own, where that is the higher.
class Divided final : public CensoredEstimator {
 public:
  Divided(EstimatorPtr plain, SurvivalPtr survival)
      : CensoredEstimator(plain->traits, std::move(survival)), plain_(std::move(plain)) {}

  Solvers prepare(const Top& top) const override {
    return [this, solvers = plain_->prepare(top)](std::size_t largest_k, bool many) -> Solver {
      return [this, solver = solvers(largest_k, many),
              unseen = FloorLogs(survival().thresholds())](Estimate& e) mutable {
        solver(e);
        e.value[0] -= unseen.over(e.threshold) / e.count();
        if (survival().has_floors() && !(e.value[0] > 1e-12)) e.status = Status::ties;
        e.value[2] = std::log(static_cast<double>(survival().exact_among(e.k)) / e.count());
        if (std::isinf(e.value[2])) e.status = Status::too_few;
        set_rate(e);
      };
    };
  }
  void covariance(const Estimate& e, Covariance& out) const override {
    plain_->covariance(e, out);
    out(2, 2) = std::expm1(-e.value[2]) / e.count();
    set_rate_variance(e, out);
  }
  double gamma(const Estimate& e) const override {
    return plain_->gamma(e) * std::exp(-e.value[2]);
  }
  double scale(const Estimate& e) const override {
    return e.threshold * e.value[0] * (1 - e.value[1]) * std::exp(-e.value[2]);
  }
  std::vector<Parameter> parameters(const Estimate& e) const override {
    if (!traits.has(Traits::heavy_only)) return CensoredEstimator::parameters(e);
    return {{"gamma", gamma(e), true, 0}};
  }

  void add_notes(const Estimate& /*e*/, std::vector<std::string>& notes) const override {
    if (traits.has(Traits::heavy_only)) return;
    notes.emplace_back(
        "With censoring, Moment assumes that the limits have a smooth tail of their own. A few "
        "round limits bias it: compare GPD.");
  }

 private:
  EstimatorPtr plain_;
};

class CensoredGpd final : public CensoredEstimator {
 public:
  explicit CensoredGpd(SurvivalPtr survival)
      : CensoredEstimator(
            {"GPD", 5, 4, Traits::quadratic | Traits::gpd_likelihood | Traits::gpd_maximised},
            std::move(survival)) {}

  Solvers prepare(const Top& /*top*/) const override {
    return [this](std::size_t /*largest_k*/, bool /*many*/) -> Solver {
      return [this](Estimate& e) {
        const Solution<kAny> found = censored_gpd(survival(), e.threshold);
        e.status = found.status;
        if (e.status == Status::ok) e.value = {found.x[0], found.x[1]};
        set_rate(e);
      };
    };
  }
  void covariance(const Estimate& e, Covariance& out) const override {
    const Design design{&gpd_family()};
    const Observations data =
        excesses_of(survival().values(), e.k, e.threshold, scale(e), &survival());
    out.topLeftCorner<2, 2>() = Criterion(design, data).covariance(Eigen::Vector2d(e.value[0], 0));
    set_rate_variance(e, out);
  }
};

}  // namespace

EstimatorPtr estimator_for(const Plan& plan, double rho) {
  EstimatorPtr plain = make_estimator(plan.method(), rho);
  const SurvivalPtr survival = survival_of(plan.data());
  if (!plain || !survival) return plain;
  if (plan.is(Kind::gpd)) return std::make_shared<CensoredGpd>(survival);
  return std::make_shared<Divided>(std::move(plain), survival);
}

}  // namespace tailwise::detail
