// Values that differ only by the rounding error of the arithmetic that made them, as the zeros of a
// rolling sum do.
#pragma once

#include <cstddef>

#include "tailwise/execution.hpp"
#include "tailwise/sample.hpp"

namespace tailwise::detail {

/// If the top `depth` values show such noise, a copy in which they are tied and which says so.
/// Otherwise the sample itself.
Sample with_noise_tied(const Sample& sample, std::size_t depth, const Execution& execution = {1});

}  // namespace tailwise::detail
