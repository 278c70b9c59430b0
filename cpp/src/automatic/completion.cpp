#include "automatic/completion.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "likelihood/excesses.hpp"

namespace tailwise::detail {
namespace {

struct Point {
  double depth, level;
};

/// Each exact value at the middle of its step, the least first.
std::vector<Point> steps_of(const Survival& survival) {
  std::vector<Point> points;
  for (std::size_t j = survival.values().size; j-- > 0;) {
    if (survival.censored(j)) continue;
    points.push_back(
        {-std::log((survival.among(j) + survival.among(j + 1)) / 2), survival.values()[j]});
  }
  return points;
}

/// The shape and the scale at `end` of a GPD fitted to the top values. It is given no end of its
/// own, since the censored values say that the tail goes on.
std::pair<double, double> tail_at(const Survival& survival, double end, double hidden) {
  const Top& top = survival.values();
  const double wanted =
      std::min(40 + 6 * hidden, static_cast<double>(survival.exact_among(top.size)) / 2);
  std::size_t count = 1;
  while (static_cast<double>(survival.exact_among(count)) < wanted) ++count;
  const double threshold = top[std::min(top.end_of_ties(count - 1), top.size - 1)];
  const Solution<kAny> found = censored_gpd(survival, threshold);
  if (found.status == Status::ok && found.x[0] > 0) {
    const double gamma = std::min(found.x[0], 2.0);
    return {gamma, std::exp(found.x[1]) + gamma * (end - threshold)};
  }
  double total = 0;
  for (std::size_t j = 0; j < count; ++j) total += top[j] - threshold;
  return {0, total / wanted};
}

}  // namespace

Completion complete(const Survival& survival) {
  const Top& top = survival.values();
  const std::size_t exact = survival.exact_among(top.size);
  if (exact < 20) {
    throw FitError(
        Status::too_few,
        text("Only ", counted(exact, "value"), " of ", top.size,
             " are exact, and the automatic fit needs 20. Check the marks of censoring."));
  }
  const auto n = static_cast<double>(top.size);
  const std::vector<Point> points = steps_of(survival);
  const Point end = points.back();
  const double hidden = n * survival.among(survival.first_exact() + 1);
  const auto [gamma, scale] = tail_at(survival, end.level, hidden);
  Buffer<double> values(top.size);
  std::size_t next = 0;
  for (std::size_t j = top.size; j-- > 0;) {
    const double depth = std::log(n / (static_cast<double>(j) + 0.5));
    while (next < points.size() && points[next].depth < depth - 1e-9) ++next;
    double level = end.level + scale * box_cox(gamma, depth - end.depth);
    if (next < points.size()) {
      const Point& above = points[next];
      const Point& below = points[next - (next > 0 ? 1 : 0)];
      const double short_by = above.depth - depth;
      level = above.level;
      if (next > 0 && short_by > 1e-9)
        level -= (above.level - below.level) * short_by / (above.depth - below.depth);
    }
    values[j] = std::max(level, top[j]);  // the true value of any rank is at least the one seen
  }
  const std::size_t count = std::min(top.size, survival.first_exact() + 30);
  return {make_top(std::move(values), top.size), std::log(hidden),
          std::sqrt(n * survival.among(count) / static_cast<double>(count))};
}

}  // namespace tailwise::detail
