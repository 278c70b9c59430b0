// Joins the fits with and without the suspects into one answer.
#pragma once

#include <functional>

#include "models/automatic/automatic_model.hpp"

namespace tailwise::detail {

/// Moves a share of the way down to the other's centre. That is on the log of the distance from the
/// threshold, so that a far reading with a small share stays small.
Fan towards(const Fan& fan, const Fan& other, double share);

/// `parts` hold the fit to all the values, and `without(c)` fits all but the top c. The top `count`
/// become suspects, and the first of them get these `weights`.
void allow_for_suspects(std::size_t count, const std::vector<double>& weights,
                        const std::function<Fan(std::size_t)>& without, AutomaticParts& parts);

}  // namespace tailwise::detail
