// Tells when the tail is of another kind than a method is made for.
#include <algorithm>

#include "models/pilot/pilot.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// A tail is light if the pilot's gamma is under kLight, and kErrors of its standard errors under
/// both kHeavy and the method's own. It is heavy if that is over kHeavy, and clearly over 0.
constexpr double kLight = 0.08;
constexpr double kHeavy = 0.2;
constexpr double kErrors = 1.5;
/// Two estimates of gamma contradict each other if they are so many standard errors apart.
constexpr double kErrorsApart = 2.5;

double in_hundredths(double gamma) { return std::round(100 * gamma) / 100 + 0.0; }

/// Which kind of tail the pilot finds and what suits that, if the method rules it out.
std::string other_kind(const ThresholdModel& fit, const ConfidenceBand& pilot, const Plan& plan) {
  const Traits& traits = fit.estimator().traits;
  const double gamma = pilot.gamma();
  const double reach = kErrors * pilot.gamma_error();
  const auto found = [&] { return text(" (gamma = ", in_hundredths(gamma), ")"); };
  if (traits.has(Traits::heavy_only) && gamma < kLight &&
      gamma + reach < std::min(kHeavy, fit.parameters()[0].raw)) {
    const bool bounded = std::isfinite(pilot.centre()->endpoint());
    return text("it assumes a heavy tail, and the automatic fit finds a ",
                bounded ? "bounded" : "light", " one", found(), ". Use GPD",
                !plan.allows(Kind::estimator) ? ""
                : bounded ? ", or TruncatedPareto for a power law that was cut off"
                          : " or WeibullTail",
                ".");
  }
  if (traits.has(Traits::light_only) && gamma > kHeavy && gamma > 1.5 * reach) {
    return text("it assumes a light tail, and the automatic fit finds a heavy one", found(),
                ". Use GPD or EPD.");
  }
  return {};
}

/// `beyond` is whether the method's levels are the more extreme.
std::string advice_for(const Traits& traits, const Plan& plan, bool beyond, const Pilot& pilot) {
  if (beyond && pilot.errors > 0) {
    const bool robust_may_help = traits.alpha.value == 0 && plan.allows(Kind::robust_gpd);
    return text("That fit takes ", plural(pilot.errors, "value"), " for errors. Use it",
                robust_may_help ? ", or a robust method such as GPD(alpha=0.3)." : ".");
  }
  // A pilot that stops at a pile-up has no error for gamma.
  if (std::isnan(pilot.band.gamma_error()))
    return "Use the automatic fit, which stops where the values pile up.";
  if (!beyond && traits.has(Traits::has_parent))
    return "The tail may not be cut off. Use GPD or the automatic fit.";
  const bool of_one_kind = traits.has(Traits::heavy_only) || traits.has(Traits::has_parent) ||
                           traits.has(Traits::light_only);
  return of_one_kind ? "The tail is of another kind. Use GPD or the automatic fit."
                     : "Use the automatic fit, which assumes less of the tail.";
}

/// Where a level lies outside the pilot's 95% interval, just beyond the data or far beyond them.
std::string other_level(const ThresholdModel& fit, const Pilot& pilot, const Plan& plan) {
  const CurvePtr low = pilot.band.at(-ConfidenceBand::kUsual);
  const CurvePtr high = pilot.band.at(ConfidenceBand::kUsual);
  const double rounding = pilot.band.step();
  for (const double rarity : {5.0, 500.0}) {
    const double depth = std::log(rarity * pilot.band.n());
    const double own = fit.curve().level(depth);
    const bool beyond = own > high->level(depth) + rounding;
    if (!beyond && !(own < low->level(depth) - rounding)) continue;
    return text("its far levels ", beyond ? "lie beyond" : "fall short of",
                " the automatic fit's interval. ",
                advice_for(fit.estimator().traits, plan, beyond, pilot));
  }
  return {};
}

/// A constant in the values spoils the gamma of a method that takes logs, even at a k whose levels
/// are sound.
std::string other_gamma(const ThresholdModel& fit, const Pilot& pilot) {
  if (!fit.estimator().traits.has(Traits::heavy_only) || pilot.errors > 0) return {};
  const double own = fit.parameters()[0].raw;
  const double error = std::hypot(fit.standard_errors()[0], pilot.index_error);
  if (!(pilot.index > kHeavy && std::abs(own - pilot.index) > kErrorsApart * error)) return {};
  return text("its gamma is far from the automatic fit's ", in_hundredths(pilot.index),
              ". It measures from zero, which may not be where the power law starts. Use GPD, "
              "which does not depend on that.");
}

}  // namespace

std::string note_on_suitability(const ThresholdModel& fit, const Pilot& pilot, const Plan& plan) {
  const char* name = fit.estimator().traits.name;
  if (const std::string kind = other_kind(fit, pilot.band, plan); !kind.empty())
    return text("No k suits ", name, " here: ", kind);
  std::string why = other_gamma(fit, pilot);
  if (why.empty()) why = other_level(fit, pilot, plan);
  if (why.empty()) return {};
  if (plan->k || fit.estimator().traits.has(Traits::own_rule))
    return text(name, " does not suit these values at this k: ", why);
  return text("No k suits ", name, " here: at the best one tried, ", why);
}

}  // namespace tailwise::detail
