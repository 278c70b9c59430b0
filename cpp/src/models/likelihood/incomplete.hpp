// The years whose maxima were not measured: censored ones, those without an event, and those of
// history. Each adds one term to the GEV's likelihood (Stedinger and Cohn, 1986).
#pragma once

#include <vector>

#include "models/likelihood/design.hpp"

namespace tailwise::detail {

/// Throws DataError if a period contradicts itself.
void check_history(const std::vector<History>& history);

/// A flood's ends, turned to face the upper tail.
inline Flood facing_up(const Flood& flood, double sign) {
  return sign > 0 ? flood : Flood{-flood.high, -flood.low};
}

/// The most extreme level that the floods are known to have reached, facing up.
double greatest_flood(const Request& request);

/// What history adds, as a sentence. Empty if there is none.
std::string history_in_words(const Request& request);

/// Adds them to the observations of the sample's values.
void add_incomplete(const Request& request, const Design& design, Observations& data);

}  // namespace tailwise::detail
