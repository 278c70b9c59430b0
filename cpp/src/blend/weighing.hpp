// Fits every family at a ladder of thresholds, and weighs the results.
#pragma once

#include <vector>

#include "blend/component.hpp"

namespace tailwise::detail {

/// Their weights are shares. `half_step` is that of the data if they are whole numbers with ties,
/// and otherwise 0.
std::vector<Component> weigh(const Outline& outline, bool only_deepest, double half_step);

}  // namespace tailwise::detail
