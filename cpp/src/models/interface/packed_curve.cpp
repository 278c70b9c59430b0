#include <algorithm>

#include "models/interface/knot_curve.hpp"

namespace tailwise::detail {
namespace {

/// The automatic fit's last so many knots reach down to about the top 2,000 values.
constexpr std::size_t kMostPacked = 112;

std::size_t first_beyond(const std::vector<double>& ascending, double value) {
  return static_cast<std::size_t>(std::upper_bound(ascending.begin(), ascending.end(), value) -
                                  ascending.begin());
}

}  // namespace

std::optional<PackedKnots> packed(const KnotCurve& curve, const PackedKnots* before) {
  const std::vector<KnotCurve::Knot>& knots = curve.knots();
  const std::size_t count = std::min(knots.size(), kMostPacked);
  if (count < 2) return std::nullopt;
  PackedKnots found{nullptr,       std::vector<double>(count), curve.threshold(), curve.start(),
                    curve.floor(), curve.parameters()[0].raw};
  std::vector<double> depths(count);
  for (std::size_t i = 0; i < count; ++i) {
    depths[i] = knots[knots.size() - count + i].depth;
    found.levels[i] = knots[knots.size() - count + i].level;
  }
  if (before != nullptr && *before->depths == depths) {
    found.depths = before->depths;
  } else {
    found.depths = std::make_shared<const std::vector<double>>(std::move(depths));
  }
  if (PackedCurve(found, {}).growth() != curve.growth()) return std::nullopt;
  return found;
}

KnotCurve PackedCurve::piece(std::size_t next, std::size_t count) const {
  const std::size_t size = knots_.levels.size();
  const std::size_t first = std::min(std::max<std::size_t>(next, 1), size - 1) - 1;
  std::vector<KnotCurve::Knot> knots(std::min(count + 1, size - first));
  for (std::size_t i = 0; i < knots.size(); ++i)
    knots[i] = {(*knots_.depths)[first + i], knots_.levels[first + i]};
  return {std::move(knots), knots_.floor, knots_.gamma};
}

double PackedCurve::level(double depth) const {
  const std::size_t next = first_beyond(*knots_.depths, depth);
  return lacks(next) ? whole_().level(depth) : piece(next, 1).level(depth);
}

double PackedCurve::depth(double level) const {
  const std::size_t next = first_beyond(knots_.levels, level);
  return lacks(next) ? whole_().depth(level) : piece(next, 1).depth(level);
}

double PackedCurve::mean_payment(double from, double retention, double limit,
                                 double precision) const {
  const std::size_t next =
      std::min(first_beyond(*knots_.depths, from), first_beyond(knots_.levels, retention));
  return lacks(next) ? whole_().mean_payment(from, retention, limit, precision)
                     : piece(next, kMostPacked).mean_payment(from, retention, limit, precision);
}

}  // namespace tailwise::detail
