// Where a power law through the data would start. A fixed part of a latency, or a deductible, moves
// that away from their own zero.
#pragma once

#include "data/sample/top.hpp"
#include "support/kernels/drift.hpp"

namespace tailwise::detail {

/// Once the cells are filled, sets what a large sample adds to them. It leaves a small one alone.
void fit_origin(const Top& window, DriftInput& in);

}  // namespace tailwise::detail
