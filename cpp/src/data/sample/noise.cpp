// Values that differ only by the rounding error of the arithmetic that made them, as the zeros of a
// rolling sum do.
#include <algorithm>
#include <cmath>
#include <vector>

#include "data/sample/counted.hpp"
#include "data/sample/intake.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// Values are taken for one only if they lie this many times nearer each other than any other.
constexpr double kIsolation = 1e3;
constexpr std::size_t kCrowd = 32;
/// No noise is greater, whatever the size of the data.
constexpr double kMostNoise = 1e-6;

/// How far rounding can part equal values. A sum carries the error of its largest terms.
struct Tolerance {
  double absolute, relative;
  double at(double value) const { return std::max(absolute, relative * std::abs(value)); }
};

/// Values from `high` down to `low` that stand for one.
struct TieGroup {
  double high, low;
  /// About minus the log of the chance that values of a smooth law lie so close.
  double evidence;
};

/// The magnitude of the fifth distinct value from either end, which a few codes do not decide.
double magnitude_of(const Top& values) {
  std::size_t upper = 0;
  std::size_t lower = values.size - 1;
  for (int step = 0; step < 4; ++step) {
    upper = std::min(values.end_of_ties(upper), values.size - 1);
    lower = std::max<std::size_t>(values.start_of_ties(lower), 1) - 1;
  }
  return std::max(std::abs(values[upper]), std::abs(values[lower]));
}

/// `whole` is whether these are all the values. The noise of single precision is as large as some
/// real data are, so at zero it is believed only if the values reach zero.
Tolerance tolerance_for(const Top& values, double magnitude, bool whole) {
  const bool single = std::all_of(values.x, values.x + values.size, [](double x) {
    return std::abs(x) < 1e38 && static_cast<double>(static_cast<float>(x)) == x;
  });
  const bool reach_zero = !whole || (values[0] >= 0 && values[values.size - 1] <= 0);
  return {single && reach_zero ? 2e-6 * std::min(magnitude, 100.0)
                               : std::min(1e-11 * magnitude, kMostNoise),
          single ? 0x1p-21 : 0x1p-46};
}

/// How many times over a group's isolation counts as evidence. Noise repeats itself, or comes in
/// crowds. A few different values may be the smallest of some p-values.
double weight_of(std::size_t count, double steps) {
  if (count >= kCrowd) return steps + 2;
  return static_cast<double>(count) > steps + 1 ? steps : 0;
}

std::vector<TieGroup> groups_in(const Top& values, const Tolerance& tolerance) {
  std::vector<TieGroup> found;
  const double* x = values.x;
  for (std::size_t first = 0, looked = 0; first < values.size;) {
    // Most stretches have no two values that are close.
    if (first >= looked) {
      constexpr std::size_t kStretch = 2048;
      looked = std::min(first + kStretch, values.size);
      if (!kernels().has_close_pair(x + first, looked - first, tolerance.absolute,
                                    tolerance.relative)) {
        if (looked == values.size) break;
        if (const std::size_t last = values.start_of_ties(looked - 1); last > first) {
          first = looked = last;
          continue;
        }
      }
    }
    const double above = first > 0 ? x[first - 1] - x[first] : kInfinity;
    const double room = std::min(above / kIsolation, tolerance.at(x[first]));
    std::size_t end = first + 1;
    double steps = 0;
    for (; end < values.size && x[first] - x[end] <= room; ++end)
      steps += x[end] < x[end - 1] ? 1 : 0;
    const double width = x[first] - x[end - 1];
    const double below = end < values.size ? x[end - 1] - x[end] : kInfinity;
    const bool isolated = below >= kIsolation * width;
    if (steps > 0 && isolated) {
      const double isolation = std::log(std::min(above, below) / width);
      found.push_back({x[first], x[end - 1], weight_of(end - first, steps) * isolation});
    }
    first = isolated ? end : values.end_of_ties(first);
  }
  return found;
}

bool beyond_chance(const std::vector<TieGroup>& groups) {
  return std::any_of(groups.begin(), groups.end(),
                     [](const TieGroup& one) { return one.evidence > 30; });
}

/// The number with the fewest decimal digits that the group may stand for.
double plainest(const TieGroup& group) {
  const double width = group.high - group.low;
  const double middle = group.low + width / 2;
  if (std::abs(middle) <= kIsolation / 10 * width) return 0;
  double power = 1;
  for (int digits = 0; digits <= 22; ++digits, power *= 10) {
    const double near = std::round(middle * power) / power;
    if (std::abs(near - middle) <= 2 * width) return near;
  }
  return middle;
}

/// Counted rows give each of their values once.
Top values_down_to(const SampleState& data, std::size_t depth, const Execution& execution) {
  if (!data.is_counted()) return data.top(depth, execution);
  const Runs& runs = *order_of(data)->values.runs;
  return {{}, runs.values.data(), runs.holding(depth - 1) + 1, data.n};
}

bool shows_noise(const SampleState& data, const Top& top) {
  double magnitude = magnitude_of(top);
  // The top may be nothing but noise, as that of the lower tail of rain is.
  if (magnitude < 100 * kMostNoise && top.size < data.present && top[0] > top[top.size - 1]) {
    Column mirrored = data.column();
    mirrored.sign = -mirrored.sign;
    magnitude = std::max(magnitude, std::abs(top_values(mirrored, 1, {1})[0]));
  }
  return beyond_chance(groups_in(top, tolerance_for(top, magnitude, false)));
}

}  // namespace

Sample with_noise_tied(const Sample& sample, std::size_t depth, const Execution& execution) {
  constexpr std::size_t kFewestLeft = 3;
  const SampleState& data = state_of(sample);
  // Far enough to see the group that a threshold begins.
  depth = std::min(std::min(depth, data.kept()) + kCrowd, data.kept());
  if (data.histogram || depth < kFewestLeft ||
      !shows_noise(data, values_down_to(data, depth, execution)))
    return sample;

  SampleState tied = data.owned();
  const Top all = make_top(top_values(tied.column(), tied.present, execution), tied.n);
  const std::vector<TieGroup> groups = groups_in(all, tolerance_for(all, magnitude_of(all), true));
  const auto group_of = [&](double x) -> const TieGroup* {
    const auto at = std::partition_point(groups.begin(), groups.end(),
                                         [&](const TieGroup& one) { return one.low > x; });
    return at != groups.end() && x <= at->high ? &*at : nullptr;
  };
  std::size_t next = 0;
  for (std::size_t left = 1; left < kFewestLeft && next < all.size; ++left) {
    const TieGroup* own = group_of(all[next]);
    next = all.end_of_ties(own != nullptr ? all.count_above(own->low) : next);
  }
  if (next == all.size || !beyond_chance(groups)) return sample;

  double most = 0;
  for (std::size_t row = 0; row < tied.values.size(); ++row) {
    const TieGroup* own = group_of(tied.sign() * tied.values[row]);
    if (own == nullptr) continue;
    double value = tied.sign() * plainest(*own) + 0.0;  // which is never -0
    if (!tied.reported_above.empty()) value = std::max(value, tied.reported_above[row]);
    most = std::max(most, std::abs(value - tied.values[row]));
    tied.values[row] = value;
  }
  if (const TieGroup* own = group_of(tied.floor)) tied.floor = plainest(*own);
  if (!tied.reported_above.empty()) tied.read_thresholds();
  tied.add_remark(text(
      "Values that differ only by rounding error were tied. None moved by more than ", most, "."));
  return make_sample(std::move(tied));
}

}  // namespace tailwise::detail
