// A sample without censoring that stands in for one with it.
#pragma once

#include "censoring/survival.hpp"

namespace tailwise::detail {

struct Completion {
  /// Kaplan and Meier's quantiles as far as they go, and a fitted GPD's beyond them.
  Top values;
  /// How much less deep the exact values go than those of a whole sample would.
  double unseen;
  /// By how much censoring multiplies the sampling error in the tail.
  double widening;
};

/// Throws FitError if too few values are exact.
Completion complete(const Survival& survival);

}  // namespace tailwise::detail
