#include "model/knot_curve.hpp"

#include <algorithm>

namespace tailwise::detail {

KnotCurve::KnotCurve(std::vector<Knot> knots, double floor, double gamma)
    : knots_(std::move(knots)), floor_(floor), gamma_(gamma) {
  std::size_t count = 1;
  for (; count < knots_.size() && knots_[count].level - floor < kInfinity; ++count) {
    Knot& knot = knots_[count];
    Knot& before = knots_[count - 1];
    knot.level = std::max(knot.level, before.level);
    const double distance = before.level - floor;
    const double rise = (knot.level - before.level) / distance;
    const double logs = rise < 1e300 ? std::log1p(rise) : log_ratio(knot.level - floor, distance);
    knot.slope = before.slope = logs / (knot.depth - before.depth);
  }
  Knot& last = knots_[count - 1];
  if (count < knots_.size()) last.slope = std::max(last.slope, 1.0);  // the next level overflowed
  if (gamma >= 1 && last.slope > 0) last.slope = std::max(last.slope, gamma);
  knots_.resize(count);
}

const KnotCurve::Knot* KnotCurve::find(double Knot::* field, double value) const {
  const Knot* at = knots_.data();
  for (std::size_t size = knots_.size(); size > 1; size -= size / 2)
    at += at[size / 2].*field <= value ? size / 2 : 0;
  return at;
}

double KnotCurve::level(double depth) const {
  const Knot* at = find(&Knot::depth, depth);
  if (at->slope == 0) return at->level;
  const double rise = at->slope * (depth - at->depth);
  const double value = rise < 700 ? at->level + (at->level - floor_) * std::expm1(rise)
                                  : floor_ + times_exp(at->level - floor_, rise);
  return at == &knots_.back() ? value : std::min(value, at[1].level);
}

double KnotCurve::depth(double value) const {
  if (value < threshold()) return start();
  const Knot* at = find(&Knot::level, value);
  if (at->slope == 0) return at == &knots_.back() ? kInfinity : at[1].depth;
  const double rise = (value - at->level) / (at->level - floor_);
  const double logs =
      rise < 1e300 ? std::log1p(rise) : log_ratio(value - floor_, at->level - floor_);
  const double depth = at->depth + logs / at->slope;
  return at == &knots_.back() ? depth : std::min(depth, at[1].depth);
}

double KnotCurve::mean_payment(double from, double retention, double limit,
                               double /*precision*/) const {
  if (std::isinf(from)) return 0;
  const bool unlimited = std::isinf(retention + limit);
  if (unlimited && growth() >= 1) return kInfinity;
  const double end = unlimited ? kInfinity : std::max(depth(retention + limit), from);
  double total = std::isinf(end) ? 0 : limit * std::exp(from - end);
  double begin = from;
  for (const Knot* at = find(&Knot::depth, from); begin < end; ++at) {
    const double next = at == &knots_.back() ? end : std::min(at[1].depth, end);
    const double first = level(begin);
    const double share = box_cox(-1, next - begin);
    const double rise = at->slope == 0 ? 0 : box_cox(at->slope - 1, next - begin) - share;
    total += std::exp(from - begin) *
             (std::max(first - retention, 0.0) * share + (first - floor_) * rise);
    begin = next;
  }
  return total;
}

}  // namespace tailwise::detail
