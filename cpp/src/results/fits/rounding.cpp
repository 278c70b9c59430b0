#include "results/fits/rounding.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

/// The model's own allowance at one end. It is taken from ties among the top values, and the data
/// may be far finer where the end lies.
double rounding_at(const View& view, double end) {
  const double at_top = view.model.abilities().rounding;
  if (at_top == 0) return 0;
  const SampleState& data = view.plan.data();
  const Top top = data.ranked(std::min(view.model.k() + 1, data.kept()));
  const std::size_t above = top.count_above(std::max(end, top[top.size - 1]));
  return above == 0 ? at_top : std::min(at_top, top[above - 1] - top[above]);
}

/// The top values, as far as two steps of ties past this rank.
Top top_past(const SampleState& data, double rank) {
  const auto kept = static_cast<double>(data.kept());
  for (double depth = rank + 6 * std::sqrt(rank) + 32;; depth *= 2) {
    Top top = data.ranked(static_cast<std::size_t>(std::min(depth, kept)));
    auto end = static_cast<std::size_t>(rank + 4 * std::sqrt(rank));
    for (int step = 0; step < 2 && end < top.size; ++step) end = top.end_of_ties(end);
    if (end < top.size || top.size == data.kept()) return top;
  }
}

/// From 0 to 1: how far the ties at this rank outnumber the error of a rank there.
double tied_share(const Top& top, std::size_t rank) {
  constexpr double kByChance = 5;
  const std::size_t first = top.start_of_ties(rank);
  const auto ties = static_cast<double>(top.end_of_ties(rank) - first);
  return std::clamp((ties - kByChance) / std::sqrt(static_cast<double>(first) + 100), 0.0, 1.0);
}

// Values may have been rounded up, down or to the middle, so each may lie as far out as the next
// one. A gap far wider than that on its other side is no rounding.
double step_from(const Top& top, double end, bool upwards) {
  constexpr double kMostGrowth = 3;
  std::size_t rank = top.count_above(end);
  if (rank > 0 && (rank == top.size || top[rank - 1] - end < end - top[rank])) --rank;
  const std::size_t first = top.start_of_ties(rank);
  const std::size_t next = top.end_of_ties(rank);
  const double up = first > 0 ? top[first - 1] - top[rank] : kInfinity;
  const double down = next < top.size ? top[rank] - top[next] : kInfinity;
  const double step = std::min(upwards ? up : down, kMostGrowth * (upwards ? down : up));
  const bool is_last = std::isinf(upwards ? up : down);
  return std::isinf(step) ? 0 : tied_share(top, rank) * step / (is_last ? kMostGrowth : 1);
}

/// How far each end must move for the ties around it.
Interval steps_at(const View& view, Interval range, double count) {
  const Top top = view.model.outliers().taken_out().taken_from(top_past(
      view.plan.data(), count + static_cast<double>(view.model.outliers().taken_out().end())));
  double down = step_from(top, range.low, false);
  double up = step_from(top, range.high, true);
  // Neither a limit at which the values pile up nor zero is crossed.
  if (view.curve.endpoint() <= top[0]) up = std::clamp(top[0] - range.high, 0.0, up);
  if (top[0] <= 0 && range.high <= 0) up = std::min(up, -range.high);
  if (top[top.size - 1] >= 0 && range.low >= 0) down = std::min(down, range.low);
  return {down, up};
}

}  // namespace

Interval spanning_rounding(const View& view, Interval range, double count, bool modelled) {
  Interval steps{0, 0};
  if (modelled) steps = {rounding_at(view, range.low), rounding_at(view, range.high)};
  const Plan& plan = view.plan;
  // Beyond the data, the error of the model is far greater.
  const double within = std::min((count - 1) / 4, 1.0);
  if (within > 0 && plan->format >= 4 && !plan.has(Feature::buckets | Feature::covariates) &&
      !std::isnan(range.low)) {
    const Interval own = steps_at(view, range, count);
    steps = {std::max(steps.low, within * own.low), std::max(steps.high, within * own.high)};
  }
  return {range.low - steps.low, range.high + steps.high};
}

}  // namespace tailwise::detail
