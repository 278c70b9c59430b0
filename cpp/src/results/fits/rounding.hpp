// What an interval for a level gains because the values were rounded.
#pragma once

#include "results/fits/fit_state.hpp"

namespace tailwise::detail {

/// `count` values are expected beyond the level. `modelled` is whether the range came from the
/// fitted curve, and not from the data alone.
Interval spanning_rounding(const View& view, Interval range, double count, bool modelled);

}  // namespace tailwise::detail
