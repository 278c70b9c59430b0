#include "models/format1/outline.hpp"

#include <cmath>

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

}  // namespace tailwise::detail
