// Gaps among the top values that no smooth tail would leave.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

std::size_t most_outliers(const Top& top);

/// The log of the chance of a false alarm allowed at rank j. Summed over j it is `budget`.
double allowance(double budget, double j);

/// The width of the cell that the tied values from `begin` up to `end` were rounded into. A lesser
/// value must follow them.
double cell_of_ties(const Top& top, std::size_t begin, std::size_t end);

/// Log excesses over `origin`. Tied values are spread over the cell they were rounded into, so
/// that the step to the next cell is not taken for a gap. With a `stride`, one in so many is
/// given, back from the last.
std::vector<double> unrounded_logs(const Top& top, std::size_t count, double origin,
                                   std::size_t stride = 1);

/// Ranks above gaps that may be too wide for chance, the least probable first. In a clean sample
/// there is one with a probability of at most `false_alarms`.
std::vector<std::size_t> suspect_gaps(const Top& top, double false_alarms);

/// How many top values stand apart, beyond a gap that no smooth tail would leave. It needs no fit.
std::size_t count_detached(const Top& top);

}  // namespace tailwise::detail
