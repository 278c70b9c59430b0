// How much time was observed, which is what turns a count into a rate. docs/intervals.md gives the
// rules. `count` is how many times there are, those of missing values included.
#pragma once

#include <string>
#include <vector>

#include "data/calendar/period.hpp"

namespace tailwise::detail {

/// What the dates alone make of it; 0 if they span no time.
double years_by_dates(const Period& period, std::size_t count);
/// What was stated, or else that.
double years_observed(const Period& period, std::size_t count);
/// What was assumed in finding that, naming each place as a `place`, such as "row".
std::vector<std::string> remarks_on_time(const Period& period, std::size_t count,
                                         const std::string& place);

/// Whether the times come more evenly than events do.
bool is_regular(const Period& period);

}  // namespace tailwise::detail
