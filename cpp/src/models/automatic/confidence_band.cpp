#include "models/automatic/confidence_band.hpp"

#include <algorithm>

#include "support/kernels/kernels.hpp"
#include "support/numerics/buffer.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, std::vector<KnotCurve::Knot>& knots, double& floor, double& gamma,
              ConfidenceBand::Parts& p) {
  io(floor, gamma, p.origin, p.n, p.ceiling, p.step, p.rounding, p.low_shape, p.high_shape,
     p.gamma_error, p.unproven_end);
  double before = -kInfinity;
  io.each(knots, [&](KnotCurve::Knot& knot) {
    io(knot.depth, knot.level);
    require_intact(knot.depth > before && knot.level > floor && std::isfinite(knot.depth));
    before = knot.depth;
  });
  io.each(p.reaches, [&](ConfidenceBand::Reach& reach) { io(reach.below, reach.above); });
  require_intact(!knots.empty() && p.reaches.size() <= knots.size() &&
                 std::isfinite(knots[0].level - floor) && std::isfinite(gamma));
}

}  // namespace

double ConfidenceBand::stretch_for(double z) const {
  return std::pow(std::abs(z) / kUsual, z < 0 ? parts_.low_shape : parts_.high_shape);
}

ConfidenceBand::Reach ConfidenceBand::reach_at(double depth) const {
  const std::vector<KnotCurve::Knot>& knots = centre_->knots();
  const auto first = knots.end() - static_cast<std::ptrdiff_t>(parts_.reaches.size());
  const auto next = std::partition_point(
      first, knots.end(), [&](const KnotCurve::Knot& knot) { return knot.depth <= depth; });
  if (next == first) return {0, 0};
  if (next == knots.end()) return parts_.reaches.back();
  const double share = (depth - next[-1].depth) / (next->depth - next[-1].depth);
  const Reach& low = parts_.reaches[static_cast<std::size_t>(next - first) - 1];
  const Reach& high = parts_.reaches[static_cast<std::size_t>(next - first)];
  return {low.below + share * (high.below - low.below),
          low.above + share * (high.above - low.above)};
}

// Within the data, an end is the curve itself at a depth moved by the error of that rank, as the
// interval from order statistics is. Near their top and beyond, it is the model's.
std::vector<KnotCurve::Knot> ConfidenceBand::ends(double z, const double* sizes) const {
  std::vector<KnotCurve::Knot> knots = centre_->knots();
  const std::size_t count = knots.size();
  const std::size_t first = count - parts_.reaches.size();
  const double stretch = stretch_for(z);
  Buffer<double> work(3 * count);
  double* chances = work.data();
  double* shifted = chances + count;
  double* reaches = shifted + count;
  for (std::size_t i = 0; i < count; ++i) chances[i] = -knots[i].depth;
  kernels().exps(chances, count);
  std::size_t within = 0;  // how many knots have a shift
  for (std::size_t i = 0; i < count; ++i) {
    const double expected = parts_.n * chances[i] / (sizes != nullptr ? sizes[i] : 1);
    if (sizes != nullptr || expected > kFewestForRanks || i < first) {
      shifted[i] = knots[i].depth + z * std::sqrt((1 - chances[i]) / (expected + kRankOffset));
      within = i + 1;
    }
    const Reach reach = sizes != nullptr ? reach_at(knots[i].depth + std::log(sizes[i]))
                        : i < first      ? Reach{0, 0}
                                         : parts_.reaches[i - first];
    reaches[i] = stretch * reach.on_side(z);
  }
  centre_->levels(shifted, within);
  kernels().expm1s(reaches, count);
  for (std::size_t i = 0; i < count; ++i)
    knots[i].level =
        end_of(knots[i].level, i < within ? shifted[i] : knots[i].level, reaches[i], z);
  return knots;
}

// A level is as unsure as it would be in a sample so many times smaller.
KnotCurve ConfidenceBand::among_clusters(double z,
                                         const std::function<double(double)>& size) const {
  Buffer<double> sizes;
  sizes.reserve(centre_->knots().size());
  for (const KnotCurve::Knot& knot : centre_->knots()) sizes.push_back(size(knot.depth));
  std::vector<KnotCurve::Knot> knots = ends(z, sizes.data());
  // An end that has to rise with the depth gives way outwards.
  for (std::size_t i = knots.size() - 1; z < 0 && i > 0; --i)
    knots[i - 1].level = std::min(knots[i - 1].level, knots[i].level);
  return {std::move(knots), centre_->floor(),
          gamma() + z * std::sqrt(size(std::log(parts_.n))) * gamma_error()};
}

ConfidenceBand ConfidenceBand::moved(const std::function<double(const KnotCurve::Knot&)>& level,
                                     double gamma, double gamma_error, bool with_intervals) const {
  std::vector<KnotCurve::Knot> knots = centre_->knots();
  Parts parts = parts_;
  const std::size_t first = knots.size() - parts.reaches.size();
  for (std::size_t i = first; i < knots.size(); ++i) {
    const double before = knots[i].level;
    const double after = level(knots[i]);
    if (!(after > parts.origin && after - centre_->floor() < kInfinity)) continue;
    knots[i].level = after;
    if (with_intervals || !(before > parts.origin)) continue;
    const double logs = log_ratio(after - parts.origin, before - parts.origin);
    Reach& reach = parts.reaches[i - first];
    reach = {std::max(reach.below + logs, reach.below / 2),
             std::max(reach.above - logs, reach.above / 2)};
  }
  parts.gamma_error = gamma_error;
  parts.unproven_end = parts.unproven_end && knots.back().level <= centre_->knots().back().level;
  return {KnotCurve(std::move(knots), centre_->floor(), gamma), std::move(parts)};
}

ConfidenceBand ConfidenceBand::stretched(Reach by) const {
  ConfidenceBand band = *this;
  for (Reach& reach : band.parts_.reaches) reach = {by.below * reach.below, by.above * reach.above};
  return band;
}

ConfidenceBand ConfidenceBand::less_sure(double unseen, double widening) const {
  Parts parts = parts_;
  parts.gamma_error *= widening;
  parts.reaches.clear();
  for (const KnotCurve::Knot& knot : centre_->knots())
    parts.reaches.push_back(reach_at(knot.depth + unseen));
  return {*centre_, std::move(parts)};
}

double ConfidenceBand::reach_by_depth(const KnotCurve::Knot& knot, double error,
                                      double sign) const {
  const double distance = knot.level - parts_.origin;
  const double depth = std::max(knot.depth + sign * kUsual * error, centre_->start());
  const double moved = std::max(centre_->level(depth) - parts_.origin, 1e-9 * distance);
  return distance > 0 ? std::abs(log_ratio(moved, distance)) : 0;
}

double ConfidenceBand::variance_of_rank(const KnotCurve::Knot& knot) const {
  const double expected = parts_.n * std::exp(-knot.depth);
  if (expected <= kFewestForRanks) return 0;
  return std::max((1 - expected / parts_.n) / (expected + kRankOffset), 0.0);
}

// It adds to the model's error beyond the data, and to that of the ranks within them.
ConfidenceBand ConfidenceBand::with_rate_error(double error) const {
  Parts parts = parts_;
  parts.reaches.clear();
  for (const KnotCurve::Knot& knot : centre_->knots()) {
    const double with_rank = std::sqrt(square(error) + variance_of_rank(knot));
    const auto wider = [&](double own, double sign) {
      return std::max(std::hypot(own, reach_by_depth(knot, error, sign)),
                      reach_by_depth(knot, with_rank, sign));
    };
    const Reach own = reach_at(knot.depth);
    parts.reaches.push_back({wider(own.below, -1), wider(own.above, 1)});
  }
  return {*centre_, std::move(parts)};
}

ConfidenceBand ConfidenceBand::with_errors(const std::function<Reach(double)>& error) const {
  Parts parts = parts_;
  parts.reaches.clear();
  for (const KnotCurve::Knot& knot : centre_->knots()) {
    const double of_rank = std::sqrt(variance_of_rank(knot));
    const Reach own = reach_at(knot.depth);
    const Reach more = error(knot.depth);
    parts.reaches.push_back(
        {std::hypot(std::max(own.below, reach_by_depth(knot, of_rank, -1)), more.below),
         std::hypot(std::max(own.above, reach_by_depth(knot, of_rank, 1)), more.above)});
  }
  return {*centre_, std::move(parts)};
}

void ConfidenceBand::write(Writer& out) const {
  std::vector<KnotCurve::Knot> knots = centre_->knots();
  double floor = centre_->floor();
  double index = gamma();
  Parts parts = parts_;
  describe(out, knots, floor, index, parts);
}

ConfidenceBand ConfidenceBand::read(Reader& in) {
  std::vector<KnotCurve::Knot> knots;
  double floor = 0;
  double index = 0;
  Parts parts{};
  describe(in, knots, floor, index, parts);
  return {KnotCurve(std::move(knots), floor, index), std::move(parts)};
}

}  // namespace tailwise::detail
