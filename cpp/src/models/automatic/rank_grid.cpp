#include <algorithm>
#include <cmath>

#include "models/automatic/constants.hpp"
#include "models/automatic/drift.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// From one log rank to a smaller one.
void lay_move(RankGrid& l, std::size_t move, double from, double to) {
  l.span[move] = from - to;
  l.halfway[move] = (from + to) / 2;
  for (std::size_t i = 0; i < kRegimeCount; ++i) {
    const Regime& regime = kRegimes[i];
    l.keep[move][i] = std::exp((to - from) * regime.wander_rate);
    l.cut[move][i] =
        std::log1p(regime.lost * std::exp(-from)) - std::log1p(regime.lost * std::exp(-to));
  }
}

RankGrid make_rank_grid() {
  constexpr std::array<double, 11> kFar{3.5, 4, 5, 6, 8, 10, 13, 17, 23, 31, 42};
  const Calibration& shared = kCalibration;
  RankGrid l{};
  double log_rank = -0.5772156649015329;  // the digamma function
  for (std::size_t i = 0, j = 1; i <= kMostCells; ++i) {
    const auto rank = static_cast<std::size_t>(
        i == 0 ? 1 : std::lround(std::exp2(static_cast<double>(i + 1) / 2)));
    for (; j < rank; ++j) log_rank += 1 / static_cast<double>(j);
    l.rank[i] = static_cast<double>(rank);
    l.log_rank[i] = log_rank;
  }
  const std::size_t near = kKnots - kFar.size();
  for (std::size_t i = 0; i < kKnots; ++i) {
    l.knot[i] = i < near ? static_cast<double>(i) / 4 - 3.75 : kFar[i - near];
    l.count[i] = std::exp(-l.knot[i]);
  }
  const auto middle = [&](std::size_t i) { return (l.log_rank[i + 1] + l.log_rank[i]) / 2; };
  for (std::size_t i = 0; i < kMostCells; ++i) {
    lay_move(l, i, middle(std::min(i + 1, kMostCells - 1)), middle(i));
    l.temper[i] = shared.temper * std::exp(-shared.temper_depth * middle(i));
  }
  double from = middle(0);
  double end = 0;
  for (std::size_t i = 0; i < kSteps; ++i) {
    end += kStepWidths[i];
    const double to = l.log_rank[0] - end + kStepWidths[i] / 2;
    lay_move(l, kMostCells + i, from, to);
    l.fade[i] = std::exp((to - middle(0)) / shared.fade);
    l.doubt[i] = (square(shared.doubt) + square(shared.doubt_growth * end)) * end;
    l.damping[i] = std::exp(-square(end / shared.doubt_reach)) / kStepWidths[i];
    from = to;
  }
  return l;
}

}  // namespace

const RankGrid& rank_grid() {
  static const RankGrid made = make_rank_grid();
  return made;
}

}  // namespace tailwise::detail
