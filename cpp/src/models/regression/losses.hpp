// The losses of the regressions. Each has a bounded slope, so no one row can pull a fit far.
#pragma once

#include "models/regression/additive.hpp"

namespace tailwise::detail::regression {

/// The mean size of the residuals, with the largest hundredth cut back.
double mean_size(Numbers residuals);

/// For the level that this share of the values pass. `unit` is their mean excess over it.
/// The score takes a logistic step, whose scale is `smoothing` units.
Loss quantile_loss(Numbers values, double share, double unit, double smoothing);
/// Huber's, for values with these spreads. A row's weight must be its spread to the power -2.
Loss centre_loss(Numbers values, Numbers spreads);
/// The same with one spread, for rows of weight 1.
Loss centre_loss(const Numbers& values, double spread);
/// For the log scale of a GPD, where the sizes have been divided by their scale as a whole.
/// `worth` is how many excesses each one tells as much as. A gross size comes to count for nothing.
Loss scale_loss(Numbers sizes, double gamma, double worth);

}  // namespace tailwise::detail::regression
