#include "models/automatic/drift.hpp"

#include <algorithm>

#include "models/automatic/constants.hpp"

namespace tailwise::detail {
namespace {

using Knots = std::vector<KnotCurve::Knot>;

/// Below this rank the curve is the data's own. From there up to kFreeRank it is let go.
constexpr double kDataRank = 64;
constexpr double kFreeRank = 12;
/// By this depth past 1/n, the 95% interval reaches the largest value.
constexpr double kPastSeen = 1.5;

/// The value at a rank from 1, with tied values spread over the cell they were rounded into.
double unrounded(const Top& top, std::size_t rank) {
  const std::size_t first = top.start_of_ties(rank - 1);
  const std::size_t end = top.end_of_ties(rank - 1);
  if (end - first == 1) return top[first];
  const double slot = (static_cast<double>(rank - first) - 0.5) / static_cast<double>(end - first);
  return top[first] + cell_of_ties(top, first, end) * (0.5 - slot);
}

/// Returns the unit of distance.
double fill_cells(const Top& window, std::size_t above, DriftInput& in) {
  const RankGrid& l = rank_grid();
  const double origin = window[window.size - 1];
  in.above = static_cast<double>(above);
  in.cells = 1;
  while (in.cells < kMostCells && l.rank[in.cells + 1] <= 0.72 * in.above) ++in.cells;
  const auto distance = [&](std::size_t i) {
    return unrounded(window, static_cast<std::size_t>(l.rank[std::min(i, in.cells)])) - origin;
  };
  const double unit = distance(in.cells);
  for (std::size_t i = 0; i <= kMostCells; ++i)
    in.edge[i] = i < in.cells ? std::clamp(distance(i) / unit, 1.0, 1e150) : 1;
  in.zero = std::min(origin / unit, 1e17);

  // At a heap a cell has next to no extent, so each is given a little of its neighbours'.
  std::array<double, kMostCells> size{};
  std::array<double, kMostCells + 4> slope{};  // with two of nothing on either side
  for (std::size_t i = 0; i < in.cells; ++i) {
    size[i] = (l.log_rank[i + 1] - l.log_rank[i]) * std::sqrt(in.edge[i] * in.edge[i + 1]);
    slope[i + 2] = (in.edge[i] - in.edge[i + 1]) / size[i];
  }
  for (std::size_t i = 0; i < in.cells; ++i) {
    const double total = slope[i] + slope[i + 1] + slope[i + 3] + slope[i + 4];
    const auto count = static_cast<double>(std::min<std::size_t>(i, 2) +
                                           std::min<std::size_t>(in.cells - 1 - i, 2));
    const double share = l.rank[i + 1] - l.rank[i] > 1 ? 0.02 * size[i] * total / count : 0;
    in.span[i] = in.edge[i] - in.edge[i + 1] + share + 1e-5 * in.edge[i + 1];
  }
  return unit;
}

/// The smallest step among the top values if several are tied, and 0 otherwise.
double step_of(const Top& top) {
  double step = kInfinity;
  std::size_t ties = 0;
  for (std::size_t j = 1; j < std::min<std::size_t>(top.size, 41); ++j) {
    if (top[j - 1] > top[j]) step = std::min(step, top[j - 1] - top[j]);
    ties += static_cast<std::size_t>(top[j - 1] == top[j]);
  }
  return ties >= 4 && std::isfinite(step) ? step : 0;
}

/// The value that `count` values are expected to pass, between the data's own.
inline double value_passed_by(const Top& top, double count) {
  const double slot = std::max(count - 0.5, 0.0);
  const auto whole = static_cast<std::ptrdiff_t>(slot);  // a signed number converts in one step
  const auto j = static_cast<std::size_t>(whole);
  return j + 1 >= top.size ? top[top.size - 1]
                           : top[j] + (slot - static_cast<double>(whole)) * (top[j + 1] - top[j]);
}

/// From the threshold up to a rank, in steps of about one standard error.
Knots data_knots(const Top& window, std::size_t above, double last_rank) {
  const auto n = static_cast<double>(window.n);
  const auto most = static_cast<std::size_t>(2 * std::sqrt(static_cast<double>(above))) + 8;
  Buffer<double> depths(most);
  Knots knots;
  knots.reserve(most + kKnots);
  knots.push_back({0, window[above]});
  depths[0] = n / static_cast<double>(above);
  for (std::size_t rank = above, step = most / 2; static_cast<double>(rank) >= last_rank;
       rank -= step) {
    depths[knots.size()] = n / (static_cast<double>(rank) - 0.5);
    knots.push_back({0, window[rank - 1]});
    while (step * step > rank) --step;
  }
  kernels().logs(depths.data(), knots.size());
  for (std::size_t i = 0; i < knots.size(); ++i) knots[i].depth = depths[i];
  return knots;
}

/// At each knot: how far the curve is let go, from 0 to 1, and by how many ranks it may then stray.
struct Leeway {
  std::array<double, kKnots> freedoms{}, slacks{};

  explicit Leeway(const RankGrid& l) {
    for (std::size_t i = 0; i < kKnots; ++i) {
      freedoms[i] =
          std::min(1.0, (std::log(kDataRank) + l.knot[i]) / std::log(kDataRank / kFreeRank));
      slacks[i] = freedoms[i] * (1.5 * std::sqrt(l.count[i]) + 0.5);
    }
  }
};

/// Keeps a level near the data's own, and takes it into them as they grow dense.
double held_to_data(const Top& window, double level, double count, double slack) {
  if (count - slack > 0.5) level = std::min(level, value_passed_by(window, count - slack));
  return std::max(level,
                  value_passed_by(window, std::max(count + slack, std::min(count + 3, 5.0))));
}

/// The data's own curve, which is flat from a pile-up onwards.
ConfidenceBand band_to_pile(const Top& window, std::size_t above, const Pile& pile, double floor) {
  const auto n = static_cast<double>(window.n);
  Knots knots = data_knots(window, above, static_cast<double>(pile.end() + 1));
  // Every rank near the pile has a knot, so that the interval's lower end can follow the data.
  for (std::size_t rank = pile.end(); rank > 0;) {
    knots.push_back({std::log(n / (static_cast<double>(rank) - 0.5)), window[rank - 1]});
    const auto step = static_cast<std::size_t>(std::sqrt(static_cast<double>(rank)));
    rank = rank > pile.stragglers + 1 ? std::max(rank - step, pile.stragglers + 1) : rank - 1;
  }
  // These keep every interval flat beyond the last value.
  for (const double further : {1.0, 8.0, 1.0})
    knots.push_back({knots.back().depth + further, window[0]});
  return {KnotCurve(std::move(knots), floor, -1),
          {{}, window[above], n, window[0], 0, 0, 1, 1, kNaN}};
}

}  // namespace

ConfidenceBand fit_drift(const Top& window, const Pile& pile, bool upper_end) {
  const double origin = window[window.size - 1];
  const std::size_t above = window.start_of_ties(window.size - 1);
  if (above < 3 || (!pile.sure() && window.end_of_ties(0) == above)) {
    throw FitError(Status::ties,
                   "Too many of the top values are tied to leave a tail. Check the column for "
                   "codes and heavy rounding, or use a larger k.");
  }
  DriftInput in{};
  in.upper_end = upper_end;
  const double unit = fill_cells(window, above, in);
  const double floor = origin - std::max(unit / 8, std::abs(origin) * 1e-15);
  if (!(unit > 1e-305 && std::isfinite(window[0] - floor))) {
    throw FitError(Status::invalid,
                   "The values are too large, or too close together, for floating-point numbers. "
                   "Rescale the data, or subtract their common part.");
  }
  if (pile.sure() && pile.end() <= above) return band_to_pile(window, above, pile, floor);

  fit_origin(window, in);
  DriftOutput out{};
  kernels().drift(in, rank_grid(), kRegimes.data(), kCalibration, out);
  const auto n = static_cast<double>(window.n);
  const double lowest = std::min(kDataRank, rank_grid().rank[in.cells]);
  Knots knots = data_knots(window, above, lowest);
  ConfidenceBand::Parts parts{{},
                              origin,
                              n,
                              kInfinity,
                              step_of(window),
                              kCalibration.rounding,
                              kCalibration.low_shape,
                              kCalibration.high_shape,
                              out.gamma_error};
  parts.reaches.reserve(kKnots);
  const bool bounded = out.ending - out.barely_ending > 0.9;
  parts.unproven_end = out.ending > 0.6 && out.ending - out.barely_ending < 0.7;
  const double cap = pile.count > 0 ? window[0] : kInfinity;
  const double log_n = std::log(n);
  const RankGrid& l = rank_grid();
  static const Leeway leeway(l);
  const auto& [freedoms, slacks] = leeway;
  std::array<double, kKnots> distances{};
  std::copy_n(out.centre, kKnots, distances.begin());
  kernels().exps(distances.data(), kKnots);
  for (std::size_t i = 0; i < kKnots; ++i) {
    const double past = l.knot[i];
    const double count = l.count[i];
    if (count >= lowest - 0.5) continue;
    // A slight weight on an endless regime must not leave a plainly bounded tail without an end.
    const bool ended = bounded && past > 6;
    const double own =
        origin + (out.centre[i] < 700 ? unit * distances[i] : times_exp(unit, out.centre[i]));
    double level = ended ? knots.back().level : own;
    const double freedom = freedoms[i];
    // Beyond the third largest value, the data hold a level only if a value is expected to pass it.
    if (count - slacks[i] > 0.5 || level < window[2])
      level = held_to_data(window, level, count, slacks[i]);
    level = std::max(level, knots.back().level);
    if (bounded && past >= 6) level = std::max(level, window[0]);
    level = std::min(level, cap);
    if (!(level - floor < kInfinity)) break;
    // The interval stays where the model put it, wherever the level has been moved to.
    const double moved = count < kFreeRank && level > origin && level != own
                             ? log_ratio(level - origin, unit) - out.centre[i]
                             : 0;
    knots.push_back({log_n + past, level});
    double above_it = std::max(out.above[i] - moved, out.above[i] / 2);
    // The model may take a lone far value for noise. Yet it was seen, so a level that is several
    // times rarer may well lie beyond it.
    if (past > 0 && level > origin && level < window[0])
      above_it = std::max(above_it, std::min(past / kPastSeen, 1.0) *
                                        log_ratio(window[0] - origin, level - origin));
    parts.reaches.push_back(
        {freedom * std::max(out.below[i] + moved, out.below[i] / 2), freedom * above_it});
  }
  return {KnotCurve(std::move(knots), floor, out.gamma), std::move(parts)};
}

}  // namespace tailwise::detail
