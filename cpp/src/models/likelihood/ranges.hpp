// The GEV's likelihood for a year whose maximum is only known to lie in a range.
#pragma once

#include <array>

#include "support/kernels/kernels.hpp"

namespace tailwise::detail {

using LossParts = std::array<double, kLossParts>;

/// Minus the log of F(high) - F(low), with its derivatives in the kernel's order. Either end may be
/// infinite. It is not finite if the range is impossible.
LossParts range_loss(double low, double high, double gamma, double location, double log_scale);

}  // namespace tailwise::detail
