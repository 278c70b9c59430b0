// A second population above an empty stretch, however large its share.
#include <algorithm>
#include <numeric>

#include "data/sample/top.hpp"
#include "models/automatic/screening.hpp"

namespace tailwise::detail {
namespace {

/// The group begins at least this many times as far from the others' median as they end.
constexpr double kLeastFactor = 1.5;

double median_without(const Top& top, std::size_t count) {
  return top[std::min(top.size - 1, count + (top.n - count) / 2)];
}

/// Below the top `count`, on the log of the distance from the others' median.
struct Gap {
  double width;
  /// The mean excess of the values under it, and their mean step from one value to another.
  double slope, step;
  /// How many values a tail that went on would have put into it.
  double missing;
};

std::optional<Gap> gap_below(const Top& top, std::size_t count) {
  const Top rest = top.without_first(count);
  const double origin = median_without(top, count);
  // Where the others reach further down than the group lies up, they only crowd at their median, as
  // the returns of days without trading do.
  if (origin - rest[std::min(rest.size - 1, rest.n * 9 / 10)] > top[count - 1] - origin)
    return std::nullopt;
  const std::size_t most = rest.count_above(origin) * 3 / 4;
  // The steps of a coarse scale, or between heaps, are no gaps. So the others must show several.
  std::size_t known = 0;
  std::size_t steps = 0;
  for (; known < most && (known < 30 || steps < 6); ++steps) known = rest.end_of_ties(known);
  if (steps < 6 || !(rest[known] > origin)) return std::nullopt;
  // Of more counted values than can be written out, an even share has the same mean.
  const std::size_t stride = rest.runs ? known / kFewRepeated + 1 : 1;
  const std::vector<double> y = unrounded_logs(rest, known + 1, origin, stride);
  const double slope =
      std::accumulate(y.begin(), y.end() - 1, 0.0) / static_cast<double>(y.size() - 1) - y.back();
  const double width = log_ratio(top[count - 1] - origin, rest[0] - origin);
  return Gap{width, slope, (y[0] - y.back()) / static_cast<double>(steps),
             static_cast<double>(count) * width / slope};
}

bool is_detached(const Gap& gap) {
  return gap.width > 1.5 * gap.slope && gap.missing > 25 && gap.width > 4 * gap.step;
}

// Real heavy tails leave gaps of a factor of 2, and hardly ever one of 3. Light ones leave neither.
bool is_spiky(const Gap& gap) {
  return gap.width > std::min(5 * gap.slope, std::log(3.0)) && gap.missing > 15 &&
         gap.width > 4 * gap.step;
}

/// The largest count from `first` to `last` that has such a gap below it.
std::size_t largest_within(const Top& top, std::size_t first, std::size_t last,
                           bool (*counts)(const Gap&)) {
  const double widest = top[first - 1] - top[last];
  if (!(widest > (kLeastFactor - 1) * (top[last] - median_without(top, first)))) return 0;
  if (first == last) {
    const std::optional<Gap> gap = gap_below(top, first);
    return gap && counts(*gap) ? first : 0;
  }
  const std::size_t middle = (first + last) / 2;
  const std::size_t deeper = largest_within(top, middle + 1, last, counts);
  return deeper > 0 ? deeper : largest_within(top, first, middle, counts);
}

std::size_t largest_group(const Top& top, std::size_t most, bool (*counts)(const Gap&)) {
  constexpr std::size_t kFewest = 5;
  constexpr std::size_t kFewestOthers = 20;
  if (top.size < kFewest + kFewestOthers || most < kFewest ||
      !std::isfinite(top[0] - top[top.size - 1]))
    return 0;
  return largest_within(top, kFewest, std::min(most, top.size - kFewestOthers), counts);
}

}  // namespace

std::size_t detached_group(const Top& top) {
  return largest_group(top, (top.n - 1) / 2, is_detached);
}

// More than one value in 50 is how the stream behaves now, and the level must follow it.
std::size_t spike_group(const Top& top) { return largest_group(top, top.n / 50, is_spiky); }

}  // namespace tailwise::detail
