// Where a power law through the data would start. A fixed part of a latency, or a deductible, moves
// that away from their own zero.
#pragma once

#include "kernels/drift.hpp"

namespace tailwise::detail {

/// With no more values than this in the window, a fitted origin is too rough to be of use.
constexpr double kFewestForOrigin = 1000;

/// How far below the window's threshold it lies, in the unit of the edges. A tail that is not heavy
/// gets kFurthestOrigin.
double fitted_shift(const DriftInput& in);

}  // namespace tailwise::detail
