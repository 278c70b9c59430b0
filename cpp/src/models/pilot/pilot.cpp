#include "models/pilot/pilot.hpp"

#include "models/automatic/automatic.hpp"
#include "models/pilot/nearest_k.hpp"
#include "models/pilot/piloted_model.hpp"
#include "models/threshold/censored.hpp"
#include "models/threshold/rules.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// Empty if the values are too few or too tied for one.
std::optional<AutomaticParts> pilot_for(Request request, PilotFit fit,
                                        Outliers outliers = Outliers::automatic) {
  request.method = Auto{outliers};
  request.k.reset();
  try {
    return fit(request);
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

Fitted fit_named(const Request& request, Rule rule, const Execution& execution, PilotFit pilot) {
  if (request.k || request.threshold || rule != Rule::standard)
    return fit_over_threshold(request, rule, execution);
  const double rho = rho_for(request.method, request.data());
  const EstimatorPtr estimator = estimator_for(request, rho);
  const auto guided_by = [&](const AutomaticParts& parts) {
    const std::optional<Nearest> found =
        has_own_rule(request.method) ? std::nullopt : nearest_k({request, *estimator}, parts.fan);
    // The rule of stability tries more values of k, and may find one that has an estimate.
    return allowing_for(
        found ? fitted_from(request, estimator, rho, found->estimate, found->explanation)
              : fit_with_rho(request, rho, rule, execution),
        parts);
  };
  const std::optional<AutomaticParts> parts = pilot_for(request, pilot);
  if (!parts) return unchecked(fit_with_rho(request, rho, rule, execution));
  // The automatic fit keeps a detached group in full. A robust method must not be led to a k at
  // which it does so too, if it can resist the group. Its note on outliers then shows the risk.
  if (is_robust(*estimator) && parts->apart.suspects > 0 && parts->apart.weights.empty()) {
    if (const auto without = pilot_for(request, pilot, Outliers::discount)) {
      Fitted resisting = guided_by(*without);
      if (resisting.model->apart().discounted.size() > parts->apart.discounted.size())
        return resisting;
    }
  }
  return guided_by(*parts);
}

Fitted with_pilot(Fitted fitted) {
  const std::optional<AutomaticParts> parts = pilot_for(fitted.request, automatic_parts);
  return parts ? allowing_for(std::move(fitted), *parts) : unchecked(std::move(fitted));
}

}  // namespace tailwise::detail
