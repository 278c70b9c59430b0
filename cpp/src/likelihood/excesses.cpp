#include "likelihood/excesses.hpp"

#include "likelihood/criterion.hpp"

namespace tailwise::detail {

Observations excesses_of(const Top& top, std::size_t count, double threshold, double scale,
                         const Survival* survival) {
  Observations data;
  for (std::size_t j = 0; j < count && (survival == nullptr || top[j] > threshold); ++j) {
    data.y.push_back((top[j] - threshold) / scale);
    if (survival != nullptr) data.exact.push_back(survival->censored(j) ? 0 : 1);
  }
  return data;
}

Solution<kAny> censored_gpd(const Survival& survival, double threshold) {
  const Top& top = survival.values();
  const std::size_t count = top.count_above(threshold);
  if (survival.exact_among(count) < 4) return {Status::too_few, {}, {}};
  const double unit = top[count / 2] - threshold;
  const Design design{false};
  const Observations data = excesses_of(top, count, threshold, unit, &survival);
  Solution<kAny> found = Criterion(design, data).optimum();
  found.x[1] += std::log(unit);
  return found;
}

}  // namespace tailwise::detail
