// Samples whose rows each stand for several values.
//
// Whatever needs only the order statistics reads them from the rows as they are. Whatever needs
// the values one by one, in their order or with their dates, is given `repeated` first.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// So that no product of a count and a depth overflows.
constexpr std::size_t kMostCounted = 100'000'000'000'000;

inline bool is_count(double count) {
  return count >= 0 && count == std::floor(count) && count <= static_cast<double>(kMostCounted);
}
/// Throws the DataError that says why it is none. `place` is such as "row 3".
[[noreturn]] void refuse_count(double count, const std::string& place);

/// Whether the counts rise with the values and then level out, as running counts do.
bool look_cumulative(const SampleState& counted);

/// The rows that have a value, the most extreme first. Among ties, the censored ones lead and then
/// the earliest.
struct CountedOrder {
  Buffer<std::size_t> rows;
  /// How many values there are, up to and with each.
  Buffer<std::size_t> ends;
  /// All of those values.
  Top values;

  /// The index among the rows of the one that has the value of this rank.
  std::size_t holding(std::size_t rank) const;
};

std::shared_ptr<const CountedOrder> order_of(const SampleState& counted);

/// The rows that hold the top `count` values, with their counts cut down to just those.
SampleState top_rows(const SampleState& counted, std::size_t count);

/// Throws DataError if that many values are too many to write out. `what` needs them.
void check_repeats(std::size_t count, const std::string& what);

/// The sample that the repeated rows would have made, in which each value's label is its row's. If
/// there are too many, it keeps only its top `enough`; or without that, DataError is thrown. A
/// sample without counts is returned as it is.
Sample repeated(const Sample& sample, const std::string& what, std::size_t enough = 0);
/// The same if they have dates, whose order a fit to the top k looks at.
Sample with_dates_repeated(const Sample& sample, std::size_t k);

}  // namespace tailwise::detail
