#include "automatic/origin.hpp"

#include <algorithm>

#include "automatic/ladder.hpp"
#include "numerics/special.hpp"

namespace tailwise::detail {

// Under a power law the level x rises with depth at the rate gamma (x + shift). A cell's own rate
// is a gamma variable about that, so the line is fitted by reweighted least squares. The three top
// cells hold one value each, and are left out.
double fitted_shift(const DriftInput& in) {
  constexpr int kRounds = 4;
  const Ladder& l = ladder();
  double shift = 3;
  for (int round = 0; round < kRounds; ++round) {
    double total = 0;
    double mean_x = 0;
    double mean_rate = 0;
    double spread = 0;
    double joint = 0;
    for (std::size_t i = in.cells; i-- > 3;) {
      const double x = (in.edge[i] + in.edge[i + 1]) / 2;
      const double rate = (in.edge[i] - in.edge[i + 1]) / (l.log_rank[i + 1] - l.log_rank[i]);
      const double weight = (l.rank[i + 1] - l.rank[i]) / square(x + shift);
      const double away = x - mean_x;
      total += weight;
      mean_x += weight / total * away;
      mean_rate += weight / total * (rate - mean_rate);
      spread += weight * away * (x - mean_x);
      joint += weight * away * (rate - mean_rate);
    }
    const double gamma = joint > 1e-9 * spread && spread > 0 ? joint / spread : 1e-9;
    shift = std::clamp(mean_rate / gamma - mean_x, 0.01, kFurthestOrigin);
  }
  return shift;
}

}  // namespace tailwise::detail
