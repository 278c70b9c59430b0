#include <algorithm>

#include "models/automatic/adjustments.hpp"
#include "models/automatic/drift.hpp"
#include "models/likelihood/criterion.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

struct Point {
  double depth, level;
};

/// Each exact value at the middle of its step, the least first. They reach past the depth `from`,
/// if any does.
std::vector<Point> steps_of(const Survival& survival, double from) {
  const Top& top = survival.values();
  const double chance = 1.001 * std::exp(-from);
  Buffer<double> chances;
  std::vector<Point> points;
  for (std::size_t j = 0; j < top.size && (chances.empty() || chances.back() <= chance); ++j) {
    if (survival.censored(j)) continue;
    chances.push_back(survival.position(j));
    points.push_back({0, top[j]});
  }
  kernels().logs(chances.data(), chances.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i].depth = -chances[i];
  std::reverse(points.begin(), points.end());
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

/// How many of the top n values to give. Deep under most of the thresholds, a few rows would pass
/// for very many.
std::size_t depth_for(const Survival& survival, double n, std::optional<double> threshold) {
  constexpr double kLeastReported = 0.15;
  if (!survival.has_floors()) return survival.values().size;
  const double wanted =
      threshold ? n * survival.beyond(*threshold) + 2
                : std::clamp(n * survival.beyond(survival.reported_from(kLeastReported)), 41.0,
                             static_cast<double>(2 * kDeepestDrift));
  if (!(n < 1e15 &&
        wanted <= static_cast<double>(std::max(kMostRepeated, survival.values().size)))) {
    throw FitError(Status::invalid,
                   "The reporting thresholds seem to hide nearly all of the values. Check them, or "
                   "raise the lowest of them and leave out the rows under it.");
  }
  return static_cast<std::size_t>(std::min(wanted, n));
}

/// The most that Greenwood's variance passes that of n plain values, among the top `count` rows but
/// for the very first.
double rate_error_of(const Survival& survival, double n, std::size_t count) {
  double added = 0;
  for (std::size_t j = survival.first_exact() + 3; survival.has_floors() && j <= count; ++j) {
    const double chance = survival.among(j);
    added = std::max(added, survival.variance(j) - (1 - chance) / (n * chance));
  }
  return std::sqrt(added);
}

/// The trend is mostly that of the top 45 values. Where only some of those were reported, it is as
/// unsure as so many fewer would make it.
double thinning_of(const Survival& survival, double n) {
  if (!survival.has_floors()) return 1;
  const double all = std::min(45.0, n / 2);
  return std::sqrt(std::max(all / static_cast<double>(survival.rank_at(all / n) + 1), 1.0));
}

/// The top `count` of them. Past the last exact value they follow a GPD.
Buffer<double> quantiles(const Survival& survival, std::size_t count, double gamma, double scale) {
  const Top& top = survival.values();
  const double n = std::round(survival.total());
  Buffer<double> values(count);
  for (std::size_t j = 0; j < count; ++j) values[j] = n / (static_cast<double>(j) + 0.5);
  kernels().logs(values.data(), count);
  const std::vector<Point> points = steps_of(survival, values.back());
  std::size_t next = 0;
  for (std::size_t j = count; j-- > 0;) {
    poll_interrupt(j);
    const double depth = values[j];
    while (next < points.size() && points[next].depth < depth - 1e-9) ++next;
    const Point& above = points[std::min(next, points.size() - 1)];
    const double short_by = above.depth - depth;
    double level = above.level;
    if (next == points.size()) {
      level += scale * box_cox(gamma, -short_by);
    } else if (next > 0 && short_by > 1e-9) {
      const Point& below = points[next - 1];
      level -= (above.level - below.level) * short_by / (above.depth - below.depth);
    }
    // The true value of any rank is at least the one seen.
    values[j] = j < top.size ? std::max(level, top[j]) : level;
  }
  return values;
}

bool has_run(const Buffer<double>& values, std::size_t length) {
  for (std::size_t j = length; j < values.size(); ++j) {
    if (values[j] == values[j - length]) return true;
  }
  return false;
}

}  // namespace

Completion complete(const Survival& survival, std::optional<double> threshold) {
  const Top& top = survival.values();
  const std::size_t exact = survival.exact_among(top.size);
  if (exact < 20) {
    throw FitError(
        Status::too_few,
        text("Only ", plural(exact, "value"), " of ", top.size,
             " are exact, and the automatic fit needs 20. Check the marks of censoring."));
  }
  const double n = std::round(survival.total());
  const double hidden = n * survival.among(survival.first_exact() + 1);
  const auto [gamma, scale] = tail_at(survival, top[survival.first_exact()], hidden);
  // Only a threshold or a great run of ties takes the fit deeper than this.
  const std::size_t wanted = depth_for(survival, n, threshold);
  const std::size_t usual = threshold ? wanted : std::min(wanted, 4 * kDeepestDrift);
  Buffer<double> values = quantiles(survival, usual, gamma, scale);
  if (usual < wanted && has_run(values, usual / 16))
    values = quantiles(survival, wanted, gamma, scale);
  const std::size_t count = std::min(top.size, survival.first_exact() + 30);
  const double chance = survival.among(count);
  return {make_top(std::move(values), static_cast<std::size_t>(n)),
          std::log(survival.has_floors() ? std::max(hidden, 1.0) : hidden),
          std::sqrt(n * chance / static_cast<double>(count)), rate_error_of(survival, n, count),
          thinning_of(survival, n)};
}

}  // namespace tailwise::detail
