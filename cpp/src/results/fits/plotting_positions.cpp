#include <algorithm>

#include "results/fits/fit_state.hpp"

namespace tailwise::detail {

bool needs_plotting_positions(const Plan& plan) {
  return plan.has(Feature::history | Feature::r_largest) || !plan.data().quiet.years.empty();
}

std::vector<PlottingPosition> plotting_positions(const Plan& plan) {
  struct Year {
    double value, count;
    /// Empty for years that stayed under the value.
    std::optional<PlottingPosition> position{};
    bool censored = false;
  };
  const SampleState sample = plan.data().owned();
  std::vector<Year> years{{sample.quiet.level, static_cast<double>(sample.quiet.years.size())}};
  for (std::size_t row = 0; row < sample.values.size(); ++row) {
    const double value = sample.column().facing_up(row);
    const bool runner_up =
        row > 0 && !sample.years.empty() && sample.years[row] == sample.years[row - 1];
    if (std::isnan(value) || runner_up) continue;
    years.push_back({value, 1, PlottingPosition{value, value, 0, false},
                     sample.censored > 0 && sample.marks[row] == 1});
  }
  for (const History& period : plan->history) {
    years.push_back({period.threshold, static_cast<double>(period.years - period.floods.size())});
    for (const Flood& flood : period.floods) {
      const auto [low, high] = flood;
      const double value = std::isinf(low) ? high : std::isinf(high) ? low : low + (high - low) / 2;
      // One that was listed though it lies under the threshold says nothing of the others there.
      years.push_back(
          {std::max(value, period.threshold), 1, PlottingPosition{flood.low, flood.high, 0, true}});
    }
  }
  const auto key = [](const Year& year) {
    const double own = year.position ? year.position->low : 0;
    return std::tuple(year.value, year.position.has_value(), year.censored, own);
  };
  std::stable_sort(years.begin(), years.end(),
                   [&](const Year& a, const Year& b) { return key(a) > key(b); });
  double left = 0;
  for (const Year& year : years) left += year.count;
  std::vector<PlottingPosition> positions;
  double short_of = 1;
  for (const Year& year : years) {
    if (year.position) {
      const auto [low, high] =
          plan->frame.outward(Interval{year.position->low, year.position->high});
      const double chance = year.censored ? kNaN : 1 - short_of * (1 - 0.5 / left);
      positions.push_back({low, high, chance, year.position->historical});
      short_of *= 1 - 1 / left;
    }
    left -= year.count;
  }
  return positions;
}

}  // namespace tailwise::detail
