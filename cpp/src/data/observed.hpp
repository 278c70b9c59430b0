// How much time was observed, which is what turns a count into a rate. docs/intervals.md gives the
// rules.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/sample_state.hpp"

namespace tailwise::detail {

/// 0 if the sample does not know.
double years_observed(const SampleState& sample);
/// What was assumed in finding that, naming each place as a `place`, such as "row".
std::vector<std::string> remarks_on_time(const SampleState& sample, const std::string& place);

/// For the groups of one table. Those that are events, and not regular series, are given the time
/// that the whole table observed. Says which were.
std::vector<bool> share_period(std::vector<Sample>& groups);

/// Whether the times come more evenly than events do.
bool is_regular(const SampleState& sample);

}  // namespace tailwise::detail
