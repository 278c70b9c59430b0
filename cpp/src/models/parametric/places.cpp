#include "models/parametric/places.hpp"

#include <algorithm>

#include "models/likelihood/incomplete.hpp"

namespace tailwise::detail {

std::vector<Place> places_of(const Request& request) {
  struct Year {
    double value, count;
    /// Empty for years that stayed under the value.
    std::optional<Place> place{};
    bool censored = false;
  };
  const SampleState sample = request.data().owned();
  const double sign = sample.sign();
  std::vector<Year> years{{sample.quiet.level, static_cast<double>(sample.quiet.years.size())}};
  for (std::size_t row = 0; row < sample.values.size(); ++row) {
    const double value = sample.values[row];
    const bool runner_up =
        row > 0 && !sample.years.empty() && sample.years[row] == sample.years[row - 1];
    if (std::isnan(value) || runner_up) continue;
    years.push_back({sign * value, 1, Place{value, value, 0, false},
                     sample.censored > 0 && sample.marks[row] == 1});
  }
  for (const History& period : request.history ? *request.history : std::vector<History>()) {
    years.push_back(
        {sign * period.threshold, static_cast<double>(period.years - period.floods.size())});
    for (const Flood& flood : period.floods) {
      const auto [low, high] = facing_up(flood, sign);
      const double value = std::isinf(low) ? high : std::isinf(high) ? low : low + (high - low) / 2;
      // One that was listed though it lies under the threshold says nothing of the others there.
      years.push_back(
          {std::max(value, sign * period.threshold), 1, Place{flood.low, flood.high, 0, true}});
    }
  }
  const auto key = [sign](const Year& year) {
    const double own = year.place ? sign * year.place->low : 0;
    return std::tuple(year.value, year.place.has_value(), year.censored, own);
  };
  std::stable_sort(years.begin(), years.end(),
                   [&](const Year& a, const Year& b) { return key(a) > key(b); });
  double left = 0;
  for (const Year& year : years) left += year.count;
  std::vector<Place> places;
  double short_of = 1;
  for (const Year& year : years) {
    if (year.place) {
      places.push_back(*year.place);
      places.back().chance = year.censored ? kNaN : 1 - short_of * (1 - 0.5 / left);
      short_of *= 1 - 1 / left;
    }
    left -= year.count;
  }
  return places;
}

}  // namespace tailwise::detail
