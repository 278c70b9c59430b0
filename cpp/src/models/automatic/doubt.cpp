// How much weight the top few values deserve, by the gap that lies below them.
#include <algorithm>
#include <numeric>

#include "data/sample/top.hpp"
#include "models/automatic/constants.hpp"
#include "models/automatic/screening.hpp"

namespace tailwise::detail {

std::vector<double> doubtful_weights(const Top& top) {
  constexpr std::size_t kReference = 30;
  // Measuring from the median makes the test indifferent to the data's origin.
  const double origin = top[top.middle()];
  const std::size_t above = top.start_of_ties(top.middle());
  if (above < 10 || !std::isfinite(top[0] - origin)) return {};
  const std::size_t last = std::min(above * 3 / 4 - 1, kMostDoubted + kReference);
  const std::vector<double> y = unrounded_logs(top, last + 1, origin);
  std::vector<double> weights;
  for (std::size_t count = 1; count <= kMostDoubted && count + 4 <= last; ++count) {
    if (top[count - 1] == top[count]) continue;
    const std::size_t end = std::min(count + kReference, last);
    const double slope =
        std::accumulate(&y[count], &y[end], 0.0) / static_cast<double>(end - count) - y[end];
    // Far values must not vouch for each other as steps of a stair, so the next gap counts too.
    const double own_gap = y[count - 1] - y[count];
    const double gap = own_gap + std::min(own_gap, y[count] - y[count + 1]) / 2;
    const double score = kDoubt[0] + kDoubt[1] * std::log(gap + 0.1) +
                         kDoubt[2] * std::log(static_cast<double>(count)) +
                         kDoubt[3] * std::log(std::max(slope, 0.02));
    if (!(score > 0)) continue;
    // No value is trusted more than one below it.
    weights.resize(count, 1);
    const double own = std::max(1 - (1 - kLeastWeight) * score, kLeastWeight);
    for (double& weight : weights) weight = std::min(weight, own);
  }
  return weights;
}

}  // namespace tailwise::detail
