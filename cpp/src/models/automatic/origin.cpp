// Where a power law through the data would start. A fixed part of a latency, or a deductible, moves
// that away from their own zero.
#include <algorithm>
#include <cmath>

#include "models/automatic/drift.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// With no more values than this in the window, a fitted origin is too rough to be of use.
constexpr double kFewestForOrigin = 1000;
/// A tail that is not heavy has no origin, and gets this one.
constexpr double kFurthestOrigin = 100;
/// These hold five sixths of the window. A tail that steepens, as Student's does, needs an origin
/// that is fitted without them.
constexpr std::size_t kLowestCells = 5;
/// The constants were fitted on samples whose window starts no deeper than this.
constexpr double kMostSkipped = 4;

// How far below the window's threshold the origin lies, in the unit of the edges.
//
// Under a power law the level x rises with depth at the rate gamma (x + shift). A cell's own rate
// is a gamma variable about that, so the line is fitted by reweighted least squares. The three top
// cells hold one value each, and are left out.
double fitted_shift(const DriftInput& in, std::size_t cells) {
  constexpr int kRounds = 4;
  const RankGrid& l = rank_grid();
  double shift = 3;
  for (int round = 0; round < kRounds; ++round) {
    double total = 0;
    double mean_x = 0;
    double mean_rate = 0;
    double spread = 0;
    double joint = 0;
    for (std::size_t i = cells; i-- > 3;) {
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

}  // namespace

void fit_origin(const Top& window, DriftInput& in) {
  if (in.above <= kFewestForOrigin) return;
  in.large = std::min(std::log2(in.above / kFewestForOrigin) / 2, 1.0);
  in.fitted = fitted_shift(in, in.cells);
  in.fitted_upper = fitted_shift(in, in.cells - kLowestCells);
  const double share = static_cast<double>(window.size) / static_cast<double>(window.n);
  in.skipped = in.large * std::clamp(-std::log(2 * share), 0.0, kMostSkipped);
}

}  // namespace tailwise::detail
