// A sample's values in the order that they happened.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// One of the most extreme values.
struct Event {
  /// How many values came before it. Gaps in time and missing values do not count.
  double place;
  /// From 0, the most extreme.
  std::size_t rank;
  /// Among the sample's values.
  std::size_t index;
};

/// Rows with the same time keep their order.
void sort_by_time(const SampleState& sample, Buffer<std::size_t>& rows);

/// The indices of the values that are present, in time order or else in the order given.
Buffer<std::size_t> by_time(const SampleState& sample, bool shuffle_ties);

/// The years that the values present account for. Without dates each stands for a day.
double years_or_as_if_daily(const SampleState& sample);

/// The top `count` values, in time order or else in the order given. Values that share a time are
/// taken in no order, as a file may have them sorted by size. Once a sample has let values go, the
/// places are estimates, and missing values count.
std::vector<Event> events_of(const SampleState& sample, std::size_t count);

/// A declustered sample of the peaks at these ascending indices. The threshold comes after them, so
/// that every peak can be used.
SampleState cut_at(const SampleState& sample, const Buffer<std::size_t>& peaks,
                   std::optional<double> threshold);

/// The same rows, sorted by time if they have times. Throws DataError unless all were kept.
Sample in_time_order(const Sample& sample, const char* purpose);

/// The values from `begin` up to `end` of a sample that holds them all.
Sample slice_of(const Sample& series, std::size_t begin, std::size_t end);

}  // namespace tailwise::detail
