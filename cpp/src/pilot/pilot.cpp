#include "pilot/pilot.hpp"

#include "automatic/automatic.hpp"
#include "base/text.hpp"
#include "pilot/nearest_k.hpp"
#include "pilot/piloted_model.hpp"
#include "threshold/censored.hpp"
#include "threshold/rules.hpp"

namespace tailwise::detail {
namespace {

/// Empty if the values are too few or too tied for one.
std::optional<AutomaticParts> pilot_for(Request request, const Estimator& estimator, PilotFit fit) {
  const Alpha& alpha = estimator.traits.alpha;
  const bool robust = alpha.value > 0 || alpha.chosen || estimator.trimmed() > 0;
  request.method = Auto{};
  request.k.reset();
  try {
    AutomaticParts parts = fit(request);
    // The automatic fit keeps a detached group in full. A robust method is meant to resist it.
    if (!robust || parts.apart.suspects == 0 || !parts.apart.weights.empty()) return parts;
    request.method = Auto{Outliers::discount};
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

}  // namespace

Fitted fit_named(const Request& request, Rule rule, const Execution& execution, PilotFit pilot) {
  if (request.k || request.threshold || rule != Rule::standard)
    return fit_over_threshold(request, rule, execution);
  const double rho = rho_for(request.method, request.data());
  const EstimatorPtr estimator = estimator_for(request, rho);
  const std::optional<AutomaticParts> parts = pilot_for(request, *estimator, pilot);
  if (!parts) return unchecked(fit_with_rho(request, rho, rule, execution));
  if (has_own_rule(request.method))
    return allowing_for(fit_with_rho(request, rho, rule, execution), *parts);
  Nearest found = nearest_k({request, *estimator}, parts->fan);
  return allowing_for(
      fitted_from(request, estimator, rho, found.estimate, std::move(found.explanation)), *parts);
}

Fitted with_pilot(Fitted fitted) {
  const Estimator& estimator = dynamic_cast<const ThresholdModel&>(*fitted.model).estimator();
  const std::optional<AutomaticParts> parts = pilot_for(fitted.request, estimator, automatic_parts);
  return parts ? allowing_for(std::move(fitted), *parts) : unchecked(std::move(fitted));
}

}  // namespace tailwise::detail
