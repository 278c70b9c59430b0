#include "models/interface/knot_curve.hpp"

#include <algorithm>
#include <array>

#include "support/kernels/kernels.hpp"
#include "support/numerics/buffer.hpp"

namespace tailwise::detail {

KnotCurve::KnotCurve(std::vector<Knot> knots, double floor, double gamma)
    : knots_(std::move(knots)), floor_(floor), gamma_(gamma) {
  std::size_t count = 1;
  Buffer<double> logs(knots_.size());
  for (; count < knots_.size() && knots_[count].level - floor < kInfinity; ++count) {
    const double before = knots_[count - 1].level;
    knots_[count].level = std::max(knots_[count].level, before);
    logs[count - 1] = (knots_[count].level - before) / (before - floor);
  }
  kernels().log1ps(logs.data(), count - 1);
  for (std::size_t i = 1; i < count; ++i) {
    Knot& knot = knots_[i];
    Knot& before = knots_[i - 1];
    const double rise =
        logs[i - 1] < 690 ? logs[i - 1] : log_ratio(knot.level - floor, before.level - floor);
    knot.slope = before.slope = rise / (knot.depth - before.depth);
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

void KnotCurve::levels(double* depths, std::size_t count) const {
  constexpr std::size_t kRun = 64;
  std::array<const Knot*, kRun> knots;  // NOLINT(*-member-init)
  std::array<double, kRun> rises;       // NOLINT(*-member-init)
  const Knot* at = knots_.data();
  const Knot* last = &knots_.back();
  for (;; depths += kRun, count -= kRun) {
    const std::size_t size = std::min(count, kRun);
    for (std::size_t i = 0; i < size; ++i) {
      while (at != last && at[1].depth <= depths[i]) ++at;
      while (at != knots_.data() && at->depth > depths[i]) --at;
      knots[i] = at;
      rises[i] = at->slope * (depths[i] - at->depth);
    }
    kernels().expm1s(rises.data(), size);
    for (std::size_t i = 0; i < size; ++i) {
      const Knot* own = knots[i];
      depths[i] = own == last || !(rises[i] < 1e300)
                      ? level(depths[i])
                      : std::min(own->level + (own->level - floor_) * rises[i], own[1].level);
    }
    if (count <= kRun) return;
  }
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
