// A sample as a series: its values in the order that they happened, and its maxima by years.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// One of the most extreme values.
struct Event {
  /// How many values came before it. Gaps in time and missing values do not count.
  double serial;
  /// From 0, the most extreme.
  std::size_t rank;
  /// Among the sample's values.
  std::size_t index;
};

/// Rows with the same time keep their order.
void sort_by_time(const SampleState& sample, Buffer<std::size_t>& rows);

/// The indices of the values that are present, in time order or else in the order given. If
/// `shuffled`, those that share a time are in a random order.
Buffer<std::size_t> by_time(const SampleState& sample, bool shuffled);

/// The years that the values present account for. Without dates each stands for a day.
double years_or_as_if_daily(const SampleState& sample);

/// Whether the serial number of each value is its row.
inline bool rows_are_in_order(const SampleState& sample) {
  return sample.present == sample.n && sample.present == sample.column().size &&
         (sample.period.distinct || !sample.period.known());
}

/// The top `count` values, in time order or else in the order given. Values that share a time are
/// taken in no order, as a file may have them sorted by size. Once a sample has let values go, the
/// serial numbers are estimates, and missing values count.
std::vector<Event> events_of(const SampleState& sample, std::size_t count);

/// A declustered sample of the peaks at these ascending indices. The threshold comes after them, so
/// that every peak can be used.
SampleState cut_at(const SampleState& sample, const Buffer<std::size_t>& peaks,
                   std::optional<double> threshold);

/// The same rows, sorted by time if they have times, or turned round if they run newest first. All
/// must have been kept. Counted rows are written out, and those that share a time are shuffled,
/// since a table of counts is sorted by size.
Sample in_time_order(const Sample& sample);
/// Counted rows without dates are in no order, unless the caller counts a window or a run in them.
constexpr const char* kCountedInOrder =
    "The counted rows have no dates, so they were taken in the order given, with each row's values "
    "side by side. If that is not their order in time, the answer means nothing.";

/// The values from `begin` up to `end` of a sample that holds them all.
Sample slice_of(const Sample& series, std::size_t begin, std::size_t end);

/// `with_rows` are the years that have a row, with or without a value. An empty year is no
/// quiet one in a regular series or a list of yearly peaks, or if it is in a run that is too long
/// for chance.
std::vector<long long> quiet_years(const SampleState& events, const std::set<long long>& with_rows,
                                   int start_month, double coverage);

/// Whether the dates are those of yearly peaks, with or without some of the years.
bool comes_once_a_year(const SampleState& given);
/// The same sample, with the rate 1 if its dates show that it holds a value for each year.
Sample as_yearly_maxima(const Sample& maxima);

/// For a method that has no term for quiet years: the same maxima, at the rate at which they come.
Sample with_quiet_as_rate(const Sample& maxima);

}  // namespace tailwise::detail
