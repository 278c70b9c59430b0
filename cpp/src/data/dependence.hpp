// Whether a series' extremes come in bursts, and how much less they then say.
#pragma once

#include <cstddef>

#include "data/sample_state.hpp"

namespace tailwise::detail {

/// Whether the values have dates, and their top tenth is more bunched in time than chance allows.
bool clusters_in_time(const SampleState& sample);

/// The factor, at least 1, by which the order of the values widens the error of an estimate from
/// the top k. Throws DataError if there are too few values to tell.
double widening(const SampleState& sample, std::size_t k);

/// Whether the values of these ranks have dates, and mostly stand next to other extreme values.
bool is_storm(const SampleState& sample, std::size_t first, std::size_t count);

/// How many times in a row a top value of a clustered series is repeated, as a running maximum or
/// a held reading is. 1 unless that is usual.
std::size_t repeats(const SampleState& sample);

/// How many top values the calls above look at.
std::size_t events_needed(std::size_t n);

}  // namespace tailwise::detail
