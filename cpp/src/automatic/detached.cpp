#include "automatic/detached.hpp"

#include <algorithm>
#include <numeric>

#include "sample/gaps.hpp"

namespace tailwise::detail {
namespace {

/// The group begins at least this many times as far from the others' median as they end.
constexpr double kLeastFactor = 1.5;

double median_without(const Top& top, std::size_t count) {
  return top[std::min(top.size - 1, count + (top.n - count) / 2)];
}

bool is_detached(const Top& top, std::size_t count) {
  const Top rest = top.without_first(count);
  const double origin = median_without(top, count);
  const std::size_t most = rest.count_above(origin) * 3 / 4;
  // The steps of a coarse scale, or between heaps, are no gaps. So the others must show several.
  std::size_t known = 0;
  std::size_t steps = 0;
  for (; known < most && (known < 30 || steps < 6); ++steps) known = rest.end_of_ties(known);
  if (steps < 6 || !(rest[known] > origin)) return false;
  const std::vector<double> y = unrounded_logs(rest, known + 1, origin);
  const double slope =
      std::accumulate(y.begin(), y.end() - 1, 0.0) / static_cast<double>(known) - y[known];
  const double gap = log_ratio(top[count - 1] - origin, rest[0] - origin);
  // A tail that went on would have put `missing` values into the gap.
  const double missing = static_cast<double>(count) * gap / slope;
  return gap > 1.5 * slope && missing > 25 &&
         gap * static_cast<double>(steps) > 4 * (y[0] - y[known]);
}

/// The largest such count from `first` to `last`.
std::size_t largest_within(const Top& top, std::size_t first, std::size_t last) {
  const double widest = top[first - 1] - top[last];
  if (!(widest > (kLeastFactor - 1) * (top[last] - median_without(top, first)))) return 0;
  if (first == last) return is_detached(top, first) ? first : 0;
  const std::size_t middle = (first + last) / 2;
  const std::size_t deeper = largest_within(top, middle + 1, last);
  return deeper > 0 ? deeper : largest_within(top, first, middle);
}

}  // namespace

std::size_t detached_group(const Top& top) {
  constexpr std::size_t kFewest = 5;
  constexpr std::size_t kFewestOthers = 20;
  if (top.size < kFewest + kFewestOthers || !std::isfinite(top[0] - top[top.size - 1])) return 0;
  return largest_within(top, kFewest, std::min((top.n - 1) / 2, top.size - kFewestOthers));
}

}  // namespace tailwise::detail
