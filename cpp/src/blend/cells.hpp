// The top of a sample as a few dozen cells, narrow at the top and wider further down.
//
// The likelihood of the counts in the cells is the product of spacings where a cell holds one
// value, so it stays regular at an endpoint. Edges fall between tied values, which makes it the
// exact likelihood of rounded data. And it can be compared across thresholds.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample_state.hpp"

namespace tailwise::detail {

struct Edge {
  double value;
  /// How many values lie above it, counting a value on it as a half.
  double rank;

  std::size_t count_above() const { return static_cast<std::size_t>(rank); }
};

/// The data's own quantile function, joined up between descending edges.
struct Outline {
  std::vector<Edge> edges;
  std::size_t n;

  double level(double depth) const;
  double depth(double level) const;
};

/// From the largest value to about the given rank.
Outline outline_of(const Top& top, std::size_t deepest_rank);

}  // namespace tailwise::detail
