// Counts between edges. A sample that holds them also has a counted row for each bucket that is not
// empty, at its middle, so that it has ranks and positions. No model reads those values.
#pragma once

#include <cstddef>
#include <vector>

#include "tailwise/sample.hpp"

namespace tailwise::detail {

struct Histogram {
  /// One more than the counts.
  std::vector<double> edges;
  std::vector<std::size_t> counts;

  /// For each edge, how many values lie above it.
  std::vector<std::size_t> above() const;
  /// How many buckets are not empty.
  std::size_t filled() const;
  /// That of the negated values.
  Histogram mirrored() const;
  /// Without the empty buckets at either end.
  Histogram trimmed() const;
  /// Without the highest `count` values.
  Histogram without_top(std::size_t count) const;
};

/// Throws DataError for edges that do not rise, or for too many values.
Sample sample_of(Histogram buckets, Tail tail);

/// Both samples' values, on the edges that they share, with the first one's period and remarks.
/// Throws DataError if one holds single values, or if they share no edge.
Sample merged_histograms(const Sample& first, const Sample& second);

}  // namespace tailwise::detail
