// The top of a sample as a few dozen cells, narrow at the top and wider further down.
#pragma once

#include <cstddef>
#include <vector>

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

}  // namespace tailwise::detail
