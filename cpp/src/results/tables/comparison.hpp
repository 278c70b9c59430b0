#pragma once

#include "tailwise/compare.hpp"

namespace tailwise::detail {

/// Gives fits of one sample their measures of fit.
Comparison measured(std::vector<ComparedFit> rows);

}  // namespace tailwise::detail
