// The GPD of the excesses over a threshold, of which some may be censored, or have been reported
// only above a higher one.
#pragma once

#include "data/censoring/survival.hpp"
#include "models/likelihood/spreads.hpp"

namespace tailwise::detail {

/// Of the first `count` values, in units of `scale`. With `survival`, ties with the threshold are
/// left out.
Observations excesses_of(const Top& top, std::size_t count, double threshold, double scale,
                         const Survival* survival);

/// By the censored likelihood: gamma and the log scale.
Solution<kAny> censored_gpd(const Survival& survival, double threshold);

}  // namespace tailwise::detail
