// The values of a series that none near them in time beats.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

struct Peak {
  double value, day;
  /// The time to the nearest value that beats it. Of equal ones the earliest wins.
  double alone;
  std::size_t index;
};

/// Those that none within `days` beats, in no order. The values in `skipped`, which ascend, are
/// passed over. Without dates a position counts as a day.
std::vector<Peak> peaks_within(const SampleState& series, double days,
                               const std::vector<double>& skipped);

}  // namespace tailwise::detail
