// The top few values as a group that lies far beyond the tail of the others.
#include <algorithm>
#include <numeric>

#include "data/sample/top.hpp"
#include "models/automatic/screening.hpp"

namespace tailwise::detail {
namespace {

/// The top `count` values beside the tail of those below them, all as logs of distances.
struct Split {
  double count;
  /// From the largest of the others to the nearest of the group.
  double gap;
  /// The mean excess within the others, and within the group.
  double slope, spread;
  /// How many of the others' tail would pass the group's nearest value.
  double expected;
  /// The log likelihood ratio against one tail throughout.
  double evidence;

  /// How far the group lies beyond a factor of 4.5, in units of the others' own steps. Of samples
  /// of the real columns tuned on, about one in 400 has a group that passes 2.45.
  double remoteness() const {
    return (gap + spread - 1.5) / std::max(slope, 0.3) * std::pow(count, 0.3);
  }
  bool detached() const { return expected < 1.5 + 0.06 * count && evidence > 3; }

  bool absurd() const {
    if (!detached()) return false;
    if (count >= 8 && spread > std::max(1.2, 1.8 * slope) && evidence > 9) return true;
    // Values that lie together are a population, unless they are a world away.
    const bool together = count >= 10 ? spread < 0.9 && gap < std::log(1e3)
                                      : count >= 4 && spread < 0.5 && gap < std::log(50.0);
    return !together && remoteness() > 2.45;
  }
  bool doubtful() const {
    const bool wide = gap > kLog2 && expected < (count == 1 ? 0.002 : 0.01) && evidence > 6;
    return detached() && (wide || remoteness() > 1.7 || absurd());
  }
};

class Splits {
 public:
  explicit Splits(std::vector<double> logs) : y_(std::move(logs)), total_(y_.size() + 1, 0.0) {
    std::partial_sum(y_.begin(), y_.end(), total_.begin() + 1);
  }

  /// Spares the logarithms for the many splits that cannot matter.
  bool worth_a_look(std::size_t c) const {
    return c + 6 <= y_.size() && (y_[c - 1] - y_[c] > kLog2 || mean_over(0, c, y_[c]) > 1.5);
  }
  /// How deep to compare a group of this size with the others.
  std::size_t reach(std::size_t c) const {
    return std::min(y_.size() - 1, c + std::max(kReference, c));
  }

  Split at(std::size_t c, std::size_t end) const {
    const auto count = static_cast<double>(c);
    const auto others = static_cast<double>(end - c);
    const double slope = mean_over(c, end, y_[end]);
    const double spread = mean_over(0, c, y_[c - 1]);
    const double own = std::max(spread, slope);
    const double evidence = log_likelihood(others, slope) + log_likelihood(count, own) +
                            count * (1 - spread / own) -
                            log_likelihood(count + others, mean_over(0, end, y_[end]));
    return {
        count,   y_[c - 1] - y_[c], slope, spread, others * std::exp((y_[end] - y_[c - 1]) / slope),
        evidence};
  }

  static constexpr std::size_t kReference = 30;

 private:
  /// Of a Poisson process with this many points, and this mean excess.
  static double log_likelihood(double count, double slope) {
    return count * (std::log(count / slope) - 2);
  }
  double mean_over(std::size_t from, std::size_t to, double base) const {
    return std::max((total_[to] - total_[from]) / static_cast<double>(to - from) - base, 0.02);
  }

  std::vector<double> y_, total_;
};

/// The best supported of the groups of this kind. Evidence grows with the depth that it is taken
/// over, so the candidates are compared again over one depth.
std::size_t best_group(const Splits& splits, const std::vector<Split>& seen,
                       bool (Split::*kind)() const, std::size_t most) {
  std::vector<std::size_t> counts;
  const Split* best = nullptr;
  for (const Split& split : seen) {
    if (split.count > static_cast<double>(most) || !(split.*kind)()) continue;
    counts.push_back(static_cast<std::size_t>(split.count));
    if (best == nullptr || split.evidence > best->evidence) best = &split;
  }
  if (best == nullptr) return 0;
  const auto first = static_cast<std::size_t>(best->count);
  const std::size_t end = splits.reach(first);
  const auto evidence = [&](std::size_t c) {
    return c > first + 2 + first / 8 || c + 5 > end ? -kInfinity : splits.at(c, end).evidence;
  };
  return *std::max_element(counts.begin(), counts.end(),
                           [&](std::size_t a, std::size_t b) { return evidence(a) < evidence(b); });
}

/// How deep a split may be worth a look, by bounds over runs of values. It spares most logarithms.
std::size_t deepest_of_interest(const Top& top, double origin, std::size_t most) {
  std::size_t deepest = 0;
  double total = 0;  // no less than the sum of the logs so far
  double high = std::log(top[0] - origin);
  for (std::size_t first = 0; first < most;) {
    const std::size_t end = std::min(most, first + first / 2 + 8);
    const double low = std::log(top[end] - origin);
    const double mean = first == 0 ? high : total / static_cast<double>(first);
    if (high - low > kLog2 || mean - low > 1.5) deepest = end;
    total += static_cast<double>(end - first) * high;
    high = low;
    first = end;
  }
  return deepest;
}

/// Errors are not made again and again to the last digit, and codes lie a world away. So these are
/// real rows that recur, as the same large file is served again.
bool recurs(const Top& top, std::size_t count, double origin) {
  std::size_t heaps = 0;
  std::size_t tied = 0;
  for (std::size_t first = 0, end = 0; first < count; first = end) {
    end = top.end_of_ties(first);
    heaps += end - first > 1 ? 1 : 0;
    tied += end - first > 1 ? end - first : 0;
  }
  return heaps >= 2 && 2 * tied > count && top[count - 1] - origin < 10 * (top[count] - origin);
}

}  // namespace

FarGroup far_group(const Top& top) {
  // Measuring from the median makes the test indifferent to the data's origin.
  const double origin = top[top.middle()];
  const std::size_t above = top.start_of_ties(top.middle());
  if (above < 10 || !std::isfinite(top[0] - origin)) return {};
  const std::size_t most = deepest_of_interest(
      top, origin, std::max<std::size_t>(above / 4, std::min<std::size_t>(above / 2, 10)));
  if (most == 0) return {};
  const std::size_t read = std::min(above * 3 / 4, 2 * most + Splits::kReference + 1);
  const Splits splits(unrounded_logs(top, read, origin));
  std::vector<Split> seen;
  for (std::size_t c = 1; c <= most; ++c) {
    if (top[c - 1] > top[c] && splits.worth_a_look(c))
      seen.push_back(splits.at(c, splits.reach(c)));
  }
  const std::size_t doubtful = best_group(splits, seen, &Split::doubtful, most);
  const std::size_t absurd =
      best_group(splits, seen, &Split::absurd, std::min(doubtful, most_outliers(top)));
  return {recurs(top, absurd, origin) ? 0 : absurd, doubtful};
}

}  // namespace tailwise::detail
