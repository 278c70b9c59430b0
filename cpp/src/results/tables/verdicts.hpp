// The tests of a backtest.
#pragma once

#include "tailwise/rolling.hpp"

namespace tailwise::detail {

/// Fills in the counts and the p-values. `gamma` is that of the fitted tails, on average, and
/// `window` how many values each rests on.
void judge(Backtest& check, double p, double sign, double gamma, double window);

}  // namespace tailwise::detail
