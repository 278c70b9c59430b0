// The years in which a list of events has none. They are data: their maxima were small.
#pragma once

#include <set>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// `with_rows` are the years that have a row, with or without a value. An empty year is no
/// quiet one in a regular series or a list of yearly peaks, or if it is in a run that is too long
/// for chance.
std::vector<long long> quiet_years(const SampleState& events, const std::set<long long>& with_rows,
                                   int start_month, double coverage);

/// For a method that has no term for quiet years: the same maxima, at the rate at which they come.
Sample with_quiet_as_rate(const Sample& maxima);

}  // namespace tailwise::detail
