// The GPD of the excesses over a threshold, of which some may be censored, or have been reported
// only above a higher one.
#include <algorithm>

#include "models/likelihood/criterion.hpp"

namespace tailwise::detail {

Observations excesses_of(const Top& top, std::size_t count, double threshold, double scale,
                         const Survival* survival) {
  Observations data;
  const bool by_runs = top.runs && survival == nullptr;
  for (std::size_t j = 0, next = 0; j < count && (survival == nullptr || top[j] > threshold);
       j = next) {
    next = by_runs ? std::min(top.end_of_ties(j), count) : j + 1;
    data.y.push_back((top[j] - threshold) / scale);
    if (by_runs) data.weight.push_back(static_cast<double>(next - j));
    if (survival != nullptr) data.exact.push_back(survival->censored(j) ? 0 : 1);
  }
  if (survival == nullptr) return data;
  const Runs& floors = survival->thresholds();
  for (std::size_t i = 0; i < floors.values.size() && floors.values[i] > threshold; ++i) {
    data.weight.resize(data.y.size(), 1);
    data.y.push_back((floors.values[i] - threshold) / scale);
    data.exact.push_back(0);
    data.weight.push_back(-static_cast<double>(floors.count(i)));
  }
  return data;
}

Solution<kAny> censored_gpd(const Survival& survival, double threshold) {
  const Top& top = survival.values();
  const std::size_t count = top.count_above(threshold);
  if (survival.exact_among(count) < 4) return {Status::too_few, {}, {}};
  const double unit = top[count / 2] - threshold;
  const Design design{&gpd_family()};
  const Observations data = excesses_of(top, count, threshold, unit, &survival);
  Solution<kAny> found = Criterion(design, data).optimum();
  found.x[1] += std::log(unit);
  return found;
}

}  // namespace tailwise::detail
