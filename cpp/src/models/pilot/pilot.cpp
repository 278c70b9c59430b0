#include "models/pilot/pilot.hpp"

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// Empty if the values are too few or too tied for one.
std::optional<AutomaticParts> pilot_for(const Plan& plan, Outliers outliers = Outliers::automatic) {
  try {
    return automatic_parts(plan.by(Auto{outliers}).with([](Job& job) { job.k.reset(); }));
  } catch (const FitError&) {
    return std::nullopt;
  } catch (const DataError&) {
    return std::nullopt;
  }
}

Fitted unchecked(Fitted fitted) {
  fitted.explanation =
      sentences({fitted.explanation,
                 "The values are too few or too tied for the automatic fit to check that k, so "
                 "the intervals do not allow for bias."});
  return fitted;
}

bool is_robust(const Estimator& estimator) {
  const Alpha& alpha = estimator.traits.alpha;
  return alpha.value > 0 || alpha.chosen || estimator.trimmed() > 0;
}

}  // namespace

Fitted fit_named(const Plan& plan, const Execution& execution) {
  const double rho = rho_for(plan.method(), plan.data());
  if (plan.has(Feature::given_k | Feature::rule)) return fit_with_rho(plan, rho, execution);
  const EstimatorPtr estimator = estimator_for(plan, rho);
  const auto guided_by = [&](const AutomaticParts& parts) {
    const std::optional<Nearest> found = estimator->traits.has(Traits::own_rule)
                                             ? std::nullopt
                                             : nearest_k({plan, *estimator}, parts.band);
    // The rule of stability tries more values of k, and may find one that has an estimate.
    return allowing_for(found
                            ? fitted_from(plan, estimator, rho, found->estimate, found->explanation)
                            : fit_with_rho(plan, rho, execution),
                        parts);
  };
  const std::optional<AutomaticParts> parts = pilot_for(plan);
  if (!parts) return unchecked(fit_with_rho(plan, rho, execution));
  // The automatic fit keeps a detached group in full. A robust method must not be led to a k at
  // which it does so too, if it can resist the group. Its note on outliers then shows the risk.
  if (is_robust(*estimator) && parts->outliers.suspects > 0 && parts->outliers.weights.empty()) {
    if (const auto without = pilot_for(plan, Outliers::discount)) {
      Fitted resisting = guided_by(*without);
      if (resisting.model->outliers().discounted.size() > parts->outliers.discounted.size())
        return resisting;
    }
  }
  return guided_by(*parts);
}

Fitted with_pilot(Fitted fitted) {
  const std::optional<AutomaticParts> parts = pilot_for(fitted.plan);
  return parts ? allowing_for(std::move(fitted), *parts) : unchecked(std::move(fitted));
}

}  // namespace tailwise::detail
