// How sure a fit is: the range that anything computed from its curve has at one confidence level.
#pragma once

#include <functional>

#include "models/interface/curve.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

using Functional = std::function<double(const TailCurve&)>;

struct ConfidenceSet {
  std::function<Interval(const Functional& f)> of;
  /// How closely f need be computed.
  double precision = 1e-11;
};

/// The percentiles over equally likely curves.
///
/// The tails are equal, unless `lean`: then the range leans towards the narrowest one with the
/// same content, as far as leaves either side 15% of what is outside. A mixture of models often has
/// a thin, far shoulder that says little. The lean is a soft minimum, so that bands stay smooth.
ConfidenceSet percentiles_over(Curves draws, double level, bool lean);
/// The least and the most over a few curves that were built to bound the rest.
ConfidenceSet range_over(Curves corners);
/// Holds the range by each of them.
ConfidenceSet hull_of(std::vector<ConfidenceSet> sets);

inline double critical_value(double level) { return normal_isf((1 - level) / 2); }
inline Interval hull(Interval a, Interval b) {
  return {std::fmin(a.low, b.low), std::fmax(a.high, b.high)};
}

}  // namespace tailwise::detail
