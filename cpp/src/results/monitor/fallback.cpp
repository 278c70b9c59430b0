// What a monitor judges by while it has no fit to go on.
#include <algorithm>

#include "results/monitor/monitor_state.hpp"

namespace tailwise::detail {

double counted_level(const Top& top, double p) {
  // A spike is this many times as far above the value under it as that is above the least.
  constexpr double kSpike = 10;
  const double least = top[top.size - 1];
  std::size_t spikes = std::min(top.n / 50, top.size - 1);
  while (spikes > 0 &&
         !(top[spikes] > least && top[spikes - 1] - top[spikes] > kSpike * (top[spikes] - least)))
    --spikes;
  const auto beyond = static_cast<std::size_t>(p * static_cast<double>(top.n));
  return top[std::min(spikes + beyond, top.size - 1)];
}

double Extent::far_beyond(std::size_t taken) const {
  // With them, a tail as heavy as Cauchy's raises about one false alarm in five starts.
  constexpr std::size_t kFewest = 100;
  constexpr double kRanges = 20;
  return taken < kFewest ? kInfinity : highest + kRanges * (highest - lowest);
}

}  // namespace tailwise::detail
