// Joins the fits with and without the suspects into one answer.
#include <algorithm>
#include <utility>

#include "models/automatic/adjustments.hpp"

namespace tailwise::detail {

ConfidenceBand towards(const ConfidenceBand& band, const ConfidenceBand& other, double share) {
  const KnotCurve& theirs = *other.centre();
  const double origin = std::min(band.centre()->threshold(), theirs.threshold());
  const auto level = [&](const KnotCurve::Knot& knot) {
    const double own = knot.level - origin;
    const double to = theirs.level(std::max(knot.depth, theirs.start())) - origin;
    if (!(own > 0 && to > 0 && to < own)) return knot.level;
    return origin + times_exp(own, share * log_ratio(to, own));
  };
  const auto between = [&](double own, double to) { return own + share * (to - own); };
  return band.moved(level, between(band.gamma(), other.gamma()),
                    between(band.gamma_error(), other.gamma_error()), true);
}

// A value's weight is the share of the fits that have it.
void allow_for_suspects(std::size_t count, const std::vector<double>& weights,
                        const std::function<ConfidenceBand(std::size_t)>& without,
                        AutomaticParts& parts) {
  parts.outliers.suspects = count;
  if (count == 0) return;
  try {
    ConfidenceBand doubted = without(count);
    ConfidenceBand blend = parts.band;
    for (std::size_t gone = 1; gone <= weights.size(); ++gone) {
      const double so_far = gone < weights.size() ? weights[gone] : 1;
      const double share = 1 - weights[gone - 1] / so_far;
      if (share > 0) blend = towards(blend, gone == count ? doubted : without(gone), share);
    }
    parts.doubted = std::move(doubted);
    parts.doubt = 1;
    if (weights.empty()) return;
    parts.trusted = std::exchange(parts.band, std::move(blend));
    parts.outliers.weights = weights;
  } catch (const FitError&) {
    return;  // too little is left for another fit
  }
}

}  // namespace tailwise::detail
