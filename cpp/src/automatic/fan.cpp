#include "automatic/fan.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, std::vector<KnotCurve::Knot>& knots, double& floor, double& gamma,
              Fan::Parts& p) {
  io(floor, gamma, p.origin, p.n, p.ceiling, p.step, p.rounding, p.low_shape, p.high_shape,
     p.gamma_error, p.unproven_end);
  double before = -kInfinity;
  io.each(knots, [&](KnotCurve::Knot& knot) {
    io(knot.depth, knot.level);
    require_intact(knot.depth > before && knot.level > floor && std::isfinite(knot.depth));
    before = knot.depth;
  });
  io.each(p.reaches, [&](Fan::Reach& reach) { io(reach.below, reach.above); });
  require_intact(!knots.empty() && p.reaches.size() <= knots.size() &&
                 std::isfinite(knots[0].level - floor) && std::isfinite(gamma));
}

}  // namespace

// Within the data, an end is the curve itself at a depth moved by the error of that rank, as the
// interval from order statistics is. Near their top and beyond, it is the model's.
CurvePtr Fan::at(double z, double widening) const {
  constexpr double kUsual = 1.959963984540054;
  // Part of the model's interval is for the drift beyond the data, which their order does not move.
  // The upper end gets the whole widening all the same: a calm record's misses are all too low.
  const double stretch =
      std::sqrt(1 + (z < 0 ? 0.25 : 1.0) * (square(widening) - 1)) *
      std::pow(std::abs(z) / kUsual, z < 0 ? parts_.low_shape : parts_.high_shape);
  std::vector<KnotCurve::Knot> knots = centre_->knots();
  const std::size_t first = knots.size() - parts_.reaches.size();
  for (std::size_t i = 0; i < knots.size(); ++i) {
    KnotCurve::Knot& knot = knots[i];
    const double p = std::exp(-knot.depth);
    const double count = parts_.n * p;
    double end = knot.level;
    if (count > 2 || i < first)
      end = centre_->level(knot.depth + widening * z * std::sqrt((1 - p) / (count + 1.5)));
    if (i >= first) {
      const Reach& reach = parts_.reaches[i - first];
      const double logs = stretch * (z < 0 ? -reach.below : reach.above);
      const double own = knot.level + (knot.level - parts_.origin) * std::expm1(logs);
      end = z < 0 ? std::min(end, own) : std::max(end, own);
    }
    knot.level = std::min(std::max(end, centre_->floor() / 2 + parts_.origin / 2), parts_.ceiling);
  }
  return std::make_shared<KnotCurve>(std::move(knots), centre_->floor(),
                                     gamma() + widening * z * gamma_error());
}

Fan Fan::less_sure(double unseen, double widening) const {
  const std::vector<KnotCurve::Knot>& knots = centre_->knots();
  const std::size_t first = knots.size() - parts_.reaches.size();
  Parts parts = parts_;
  parts.gamma_error *= widening;
  parts.reaches.assign(knots.size(), {0, 0});
  for (std::size_t i = 0, at = first; i < knots.size() && first < knots.size(); ++i) {
    const double depth = knots[i].depth + unseen;
    while (at + 1 < knots.size() && knots[at + 1].depth <= depth) ++at;
    if (depth < knots[first].depth) continue;
    const std::size_t next = std::min(at + 1, knots.size() - 1);
    const double share =
        next > at ? (depth - knots[at].depth) / (knots[next].depth - knots[at].depth) : 0;
    const Reach& low = parts_.reaches[at - first];
    const Reach& high = parts_.reaches[next - first];
    parts.reaches[i] = {low.below + share * (high.below - low.below),
                        low.above + share * (high.above - low.above)};
  }
  return {*centre_, std::move(parts)};
}

void Fan::write(Writer& out) const {
  std::vector<KnotCurve::Knot> knots = centre_->knots();
  double floor = centre_->floor();
  double index = gamma();
  Parts parts = parts_;
  describe(out, knots, floor, index, parts);
}

Fan Fan::read(Reader& in) {
  std::vector<KnotCurve::Knot> knots;
  double floor = 0;
  double index = 0;
  Parts parts{};
  describe(in, knots, floor, index, parts);
  return {KnotCurve(std::move(knots), floor, index), std::move(parts)};
}

}  // namespace tailwise::detail
