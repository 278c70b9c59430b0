// The peaks of a series' storms. A year's most extreme value is the greatest of them.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/ranks.hpp"

namespace tailwise::detail {

/// The values of a series that none near them in time beats.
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

struct Storms {
  /// The highest peaks, the errors among them, and last the level that they were cut at. It still
  /// counts every value of the series, as a declustered sample does.
  Sample sample;
  /// Where the errors stand in it.
  Ranks errors;
  /// No value within so many days of a peak is more extreme.
  double days;

  /// The peaks and the cut, without the errors.
  Top sound() const { return errors.taken_from(state_of(sample).top(sample.kept())); }
};

/// About twelve peaks for each year, and any others beyond `reach`. The values at the ranks of
/// `errors` make no peak and hide none. Without dates, each value stands for a day.
Storms storms_of(const SampleState& series, const Ranks& errors, double reach = kInfinity);

/// Whether a sample let go of peaks that `storms_of` would have given.
bool lacks_storms(const SampleState& series);

/// The highest peak of a year, for years that begin every fortnight, descending. Of the peaks as
/// high as `sound` reaches, only its own count. Years that were hardly observed are left out.
std::vector<double> sliding_maxima(const SampleState& storms, const Top& sound);

}  // namespace tailwise::detail
