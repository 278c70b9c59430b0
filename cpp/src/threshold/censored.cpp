#include "threshold/censored.hpp"

#include "likelihood/criterion.hpp"
#include "likelihood/excesses.hpp"
#include "methods/pareto_excess.hpp"

namespace tailwise::detail {
namespace {

using SurvivalPtr = std::shared_ptr<const Survival>;

/// value[3] is the log of Kaplan and Meier's chance of passing the threshold, over k / n.
class CensoredEstimator : public ParetoExcessEstimator {
 public:
  CensoredEstimator(Traits given, SurvivalPtr survival)
      : ParetoExcessEstimator(
            {given.name, given.smallest_k, 4, given.flags | Traits::derived_gamma}),
        survival_(std::move(survival)) {}
  double start(const Estimate& e) const override { return e.start() - e.value[3]; }

 protected:
  const Survival& survival() const { return *survival_; }
  void set_rate(Estimate& e) const {
    e.value[3] = std::log(survival_->beyond(e.threshold) * static_cast<double>(e.n) / e.count());
  }

 private:
  SurvivalPtr survival_;
};

/// Einmahl, Fils-Villetard and Guillou (2008): the estimate that takes every value as exact, over
/// the share that are. value[2] is the log of that share.
class Divided final : public CensoredEstimator {
 public:
  Divided(EstimatorPtr plain, SurvivalPtr survival)
      : CensoredEstimator(plain->traits, std::move(survival)), plain_(std::move(plain)) {}

  Solvers prepare(const Top& top) const override {
    return [this, solvers = plain_->prepare(top)](std::size_t largest_k, bool many) -> Solver {
      return [this, solver = solvers(largest_k, many)](Estimate& e) {
        solver(e);
        e.value[2] = std::log(static_cast<double>(survival().exact_among(e.k)) / e.count());
        if (std::isinf(e.value[2])) e.status = Status::too_few;
        set_rate(e);
      };
    };
  }
  void covariance(const Estimate& e, Covariance& out) const override {
    plain_->covariance(e, out);
    out(2, 2) = std::expm1(-e.value[2]) / e.count();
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
    const Design design{false};
    const Observations data =
        excesses_of(survival().values(), e.k, e.threshold, scale(e), &survival());
    out.topLeftCorner<2, 2>() = Criterion(design, data).covariance(Eigen::Vector2d(e.value[0], 0));
  }
};

}  // namespace

EstimatorPtr estimator_for(const Request& request, double rho) {
  EstimatorPtr plain = make_estimator(request.method, rho);
  const SurvivalPtr survival = survival_of(request.data());
  if (!plain || !survival) return plain;
  const auto* gpd = std::get_if<GPD>(&request.method);
  if (gpd != nullptr && gpd->alpha.value == 0 && !gpd->alpha.chosen && !gpd->lmoments)
    return std::make_shared<CensoredGpd>(survival);
  if (!std::holds_alternative<Hill>(request.method) &&
      !std::holds_alternative<Moment>(request.method))
    refuse_censored(request.data(),
                    gpd != nullptr ? "A GPD with alpha or L-moments" : plain->traits.name);
  return std::make_shared<Divided>(std::move(plain), survival);
}

}  // namespace tailwise::detail
