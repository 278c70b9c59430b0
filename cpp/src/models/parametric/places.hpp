// Where to draw the years of a record that is not complete.
#pragma once

#include <vector>

#include "models/interface/request.hpp"

namespace tailwise::detail {

struct Place {
  /// In the caller's sign. The two ends are alike for a value that was measured.
  double low, high;
  /// The share of the years that pass it. NaN for a censored value of the sample.
  double chance;
  /// Otherwise it is one of the sample's.
  bool historical;
};

/// The sample's maxima and the floods of history, the most extreme first. It is Kaplan and Meier's
/// estimate from the top down, in which a year that stayed under a threshold counts as far as that.
/// A range stands at its middle, or at its finite end.
std::vector<Place> places_of(const Request& request);

}  // namespace tailwise::detail
