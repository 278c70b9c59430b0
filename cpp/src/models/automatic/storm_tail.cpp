#include <algorithm>

#include "data/dependence/storms.hpp"
#include "models/automatic/adjustments.hpp"
#include "models/automatic/drift.hpp"

namespace tailwise::detail {
namespace {

/// The values and their storms have one tail index, and the storms are independent.
double gamma_at(const ConfidenceBand& values, const ConfidenceBand& storms, double z) {
  const double own = values.gamma() + z * storms.gamma_error();
  return z < 0 ? own : std::max(own, storms.gamma() + z * storms.gamma_error());
}

double values_to_a_storm(const StormTail& storms, double level) {
  const auto passing = [&](const Top& top) {
    return std::max(static_cast<double>(top.count_above(level)), 1.0);
  };
  return passing(storms.values) / passing(storms.peaks);
}

ConfidenceBand no_lower_than(const ConfidenceBand& values, const ConfidenceBand& storms) {
  const KnotCurve& least = *storms.centre();
  const auto level = [&](const KnotCurve::Knot& knot) {
    return knot.depth < least.start() ? knot.level : std::max(knot.level, least.level(knot.depth));
  };
  const double far = std::log(storms.n()) + 3;
  const bool taken_over = least.level(far) > values.centre()->level(far);
  const ConfidenceBand& heavier = taken_over && storms.gamma() > values.gamma() ? storms : values;
  return values.moved(level, heavier.gamma(), heavier.gamma_error(), false);
}

}  // namespace

std::optional<StormTail> storms_behind(const AutomaticParts& parts, const SampleState& series,
                                       bool trusting) {
  if (series.censored > 0 || parts.pile.count > 0 || parts.vouched > 0 ||
      (parts.unit_factor > 0 && !parts.doubted)) {
    return std::nullopt;
  }
  Ranks errors = parts.outliers.discounted;
  if (!trusting) errors.add({0, parts.outliers.weights.size()});
  const Storms storms = storms_of(series, errors);
  const Top peaks = storms.sound();
  if (peaks.size < 20) return std::nullopt;
  const Pile pile = pile_of(peaks);
  if (pile.count > 0) return std::nullopt;
  // Beyond so many values, their own order statistics are the better guide.
  const std::size_t depth = std::min(series.kept(), errors.rank_among_all(kDeepestDrift));
  try {
    return StormTail{shrunk(fit_drift(peaks, pile), peaks, state_of(storms.sample)), peaks,
                     errors.taken_from(series.top(depth))};
  } catch (const FitError&) {
    return std::nullopt;  // the peaks are tied
  }
}

void raise_to_storms(AutomaticParts& parts, const SampleState& series) {
  std::optional<StormTail> storms = storms_behind(parts, series);
  if (std::optional<ConfidenceBand>& trusted = parts.trusted) {
    if (const auto all = storms_behind(parts, series, true)) {
      trusted = no_lower_than(*trusted, all->band);
      if (storms) storms->band = towards(all->band, storms->band, 1 - parts.outliers.weights[0]);
    }
  }
  if (storms) parts.band = no_lower_than(parts.band, storms->band);
}

KnotCurve lower_end(const KnotCurve& end, const ConfidenceBand& fitted, const StormTail& storms,
                    double z) {
  const CurvePtr low = storms.band.at(z);
  std::vector<KnotCurve::Knot> knots = end.knots();
  for (KnotCurve::Knot& knot : knots) {
    if (knot.depth < low->start()) continue;
    const double least = std::min(low->level(knot.depth), fitted.centre()->level(knot.depth));
    knot.level = std::max(knot.level, least);
  }
  return {std::move(knots), end.floor(), gamma_at(fitted, storms.band, z)};
}

KnotCurve upper_end(const KnotCurve& end, const ConfidenceBand& fitted, const StormTail& storms,
                    double z, double persistence) {
  const CurvePtr high = storms.band.at(z);
  const Top& values = storms.values;
  // The few highest storms of a record may have been brief.
  const double usual = values_to_a_storm(storms, storms.peaks[8]);
  std::vector<KnotCurve::Knot> knots = end.knots();
  for (KnotCurve::Knot& knot : knots) {
    const double count = std::max(storms.band.n() * std::exp(-knot.depth), 4.0);
    if (count + 1 >= static_cast<double>(values.size)) continue;
    const double level = values[static_cast<std::size_t>(count)];
    if (level <= storms.peaks[storms.peaks.size - 1]) continue;
    const double each = std::max(values_to_a_storm(storms, level), usual);
    // Where some years are far stormier than others, a record may have missed the worst of them.
    const double depth = knot.depth + std::log(each * std::sqrt(persistence));
    if (depth >= high->start()) knot.level = std::max(knot.level, high->level(depth));
  }
  return {std::move(knots), end.floor(), gamma_at(fitted, storms.band, z)};
}

}  // namespace tailwise::detail
