// A plain sample that stands in for one with censoring or reporting thresholds.
#pragma once

#include <optional>

#include "data/censoring/survival.hpp"

namespace tailwise::detail {

struct Completion {
  /// The product-limit quantiles as far as they go, and a fitted GPD's beyond them.
  Top values;
  /// How much less deep the exact values go than those of a whole sample would.
  double unseen;
  /// By how much censoring multiplies the sampling error in the tail.
  double widening;
  /// The standard error, on the log scale, that the unreported values add to every probability.
  double rate_error;
  /// By how much they multiply the error of the trend that the fit carries on.
  double thinning;
};

/// It reaches past the threshold, if one is given. Throws FitError if too few values are exact.
Completion complete(const Survival& survival, std::optional<double> threshold);

}  // namespace tailwise::detail
