// What the peaks of storms add to the automatic fit of a clustered series.
#pragma once

#include <optional>

#include "models/automatic/automatic_model.hpp"

namespace tailwise::detail {

struct StormTail {
  /// Its depths count storms for each value of the series.
  Fan fan;
  /// The sound peaks, and the top of the sound values.
  Top peaks, values;
};

/// Empty if the storms are too few, or are not those of the values that were fitted. Values that
/// have lost weight are storms only if `trusting`.
std::optional<StormTail> storms_behind(const AutomaticParts& parts, const SampleState& series,
                                       bool trusting = false);

/// A level is passed by at least as many values as storms. So where the values of the greatest
/// storm look like a ceiling, the storms' curve takes over.
void raise_to_storms(AutomaticParts& parts, const SampleState& series);

/// The lower `end` of the values' interval, raised for the same reason to that of the storms.
KnotCurve lower_end(const KnotCurve& end, const Fan& fitted, const StormTail& storms, double z);
/// The upper one, raised to that of the storms which hold as many values.
KnotCurve upper_end(const KnotCurve& end, const Fan& fitted, const StormTail& storms, double z,
                    double persistence);

}  // namespace tailwise::detail
