#include "blend/cells.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace tailwise::detail {

namespace {

double depth_of(const Edge& edge, std::size_t n) {
  return std::log(static_cast<double>(n) / edge.rank);
}

}  // namespace

double Outline::level(double depth) const {
  auto lower = edges.begin() + 1;
  while (lower + 1 != edges.end() && depth_of(*lower, n) > depth) ++lower;
  const Edge& upper = *(lower - 1);
  const double share = (depth - depth_of(*lower, n)) / std::log(lower->rank / upper.rank);
  return lower->value + share * (upper.value - lower->value);
}

double Outline::depth(double level) const {
  auto lower = edges.begin() + 1;
  while (lower + 1 != edges.end() && lower->value > level) ++lower;
  const Edge& upper = *(lower - 1);
  const double share = (level - lower->value) / (upper.value - lower->value);
  return depth_of(*lower, n) + share * std::log(lower->rank / upper.rank);
}

Outline outline_of(const Top& top, std::size_t deepest_rank) {
  constexpr double kGrowth = 1.26;  // three cells to each doubling of the rank
  std::vector<Edge> edges;
  for (std::size_t rank = deepest_rank; rank > 0;) {
    const auto [first, last] =
        std::equal_range(top.x, top.x + top.size, top[rank - 1], std::greater<>());
    const auto through = static_cast<std::size_t>(last - top.x);
    Edge edge{*first, static_cast<double>(rank) - 0.5};
    if (last - first > 1) {
      // The edge goes below the ties, unless nothing is known there or that edge is taken.
      const bool below =
          through < top.size && (edges.empty() || static_cast<double>(through) < edges.back().rank);
      const double* under = below ? last : first;
      if (under == top.x) break;
      edge = {under[-1] / 2 + under[0] / 2, static_cast<double>(under - top.x)};
    }
    // An edge that only rounding error parts from the last would make a cell of no width.
    if (edges.empty() ||
        edge.value - edges.back().value > 1e-6 * (edge.value - edges.front().value)) {
      edges.push_back(edge);
    }
    const auto place = std::min(static_cast<double>(rank), std::floor(edge.rank) + 1);
    rank = std::min(rank - 1, static_cast<std::size_t>(std::lround(place / kGrowth)));
  }
  std::reverse(edges.begin(), edges.end());
  return {std::move(edges), top.n};
}

}  // namespace tailwise::detail
