// Fits the drifting tail to sound values.
#pragma once

#include "models/automatic/fan.hpp"
#include "models/automatic/pile.hpp"

namespace tailwise::detail {

/// How many values the automatic fit uses at most, unless it is told to or they pile up.
constexpr std::size_t kDeepestDrift = 16384;

/// `window` ends with the threshold. Throws FitError if ties leave too little above it.
/// Without `upper_end`, the fan serves only for its centre and its lower end, and comes sooner.
Fan fit_drift(const Top& window, const Pile& pile, bool upper_end = true);

}  // namespace tailwise::detail
