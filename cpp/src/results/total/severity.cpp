#include "results/total/severity.hpp"

#include <algorithm>

namespace tailwise::detail {
namespace {

using Knot = Severity::Knot;

double chance_between(const Knot& from, const Knot& to, double amount) {
  return from.chance +
         (to.chance - from.chance) * ((amount - from.amount) / (to.amount - from.amount));
}

/// Turns a curve into knots. It asks for levels at depths, which every curve gives quickly, and
/// which takes jumps, atoms and endpoints in its stride.
class Tracer {
 public:
  Tracer(const TailCurve& curve, Layer layer, std::vector<Knot>& knots)
      : curve_(curve), layer_(layer), knots_(knots) {}

  /// From a knot at this depth on. Returns the part of the mean that the knots leave out.
  double trace(double depth, double amount) {
    const double top = layer_.retention + layer_.limit;
    const double end = std::isinf(top) ? kInfinity : curve_.depth(top);
    const double last = std::min({end, depth + kDeepest, 700.0});
    least_ = amount;
    Knot here{amount, std::exp(-depth)};
    knots_.push_back(here);
    for (const double first = depth; depth < last;) {
      // Most of the mean lies near the start, so the steps there are shorter.
      const double further =
          std::min(depth + kStep * std::min(0.1 + (depth - first) / 3, 1.0), last);
      const Knot next{further == end ? layer_.limit : amount_at(further), std::exp(-further)};
      if (!(next.amount < 1e290)) break;
      add_between(here, next, 0);
      here = knots_.back();
      depth = further;
    }
    // A curve that jumps over the whole layer has no depth within it.
    if (depth >= end && std::isfinite(end)) knots_.push_back({layer_.limit, here.chance});
    if (depth >= end || here.amount >= layer_.limit) return 0;
    return here.chance * curve_.mean_payment(depth, layer_.retention + here.amount,
                                             layer_.limit - here.amount, 1e-6);
  }

 private:
  /// Two knots in each such step keep a probability within about 1e-4 of the curve's.
  static constexpr double kStep = 1.0 / 16;
  /// Of a hundred million losses a year, one gets so much deeper once in 1e11 years.
  static constexpr double kDeepest = 44;
  /// A step whose middle lies further from its chord, by its length, is halved so many times.
  static constexpr double kBent = 0.02;
  static constexpr int kMostHalvings = 10;

  double amount_at(double depth) const {
    return std::clamp(curve_.level(depth) - layer_.retention, least_, layer_.limit);
  }

  void add_between(Knot from, Knot to, int halvings) {  // NOLINT(*-recursion)
    to.amount = std::max(to.amount, from.amount);
    const double chance = (from.chance + to.chance) / 2;
    const Knot middle{std::clamp(amount_at(-std::log(chance)), from.amount, to.amount), chance};
    const double bend = middle.amount - (from.amount + to.amount) / 2;
    if (std::abs(bend) > kBent * (to.amount - from.amount) + 1e-12 * to.amount &&
        halvings < kMostHalvings) {
      add_between(from, middle, halvings + 1);
      add_between(middle, to, halvings + 1);
      return;
    }
    // A third more of the bend gives the two chords the area of Simpson's rule.
    knots_.push_back({std::clamp(middle.amount + bend / 3, from.amount, to.amount), chance});
    knots_.push_back(to);
  }

  const TailCurve& curve_;
  Layer layer_;
  std::vector<Knot>& knots_;
  double least_ = 0;
};

}  // namespace

Severity::Severity(std::vector<Knot> knots, double rest) : knots_(std::move(knots)) {
  std::size_t first = 0;  // of those at 0, the last says what passes it
  while (first + 1 < knots_.size() && knots_[first + 1].amount == 0) ++first;
  knots_.erase(knots_.begin(), knots_.begin() + static_cast<std::ptrdiff_t>(first));
  if (knots_.size() == 1) knots_[0].chance = 0;
  const auto area_before = [&](std::size_t i) {
    return (knots_[i].amount - knots_[i - 1].amount) * (knots_[i].chance + knots_[i - 1].chance) /
           2;
  };
  beyond_.assign(knots_.size(), rest);
  up_to_.assign(knots_.size(), 0);
  for (std::size_t i = 1, j = knots_.size() - 1; j > 0; ++i, --j) {
    up_to_[i] = up_to_[i - 1] + area_before(i);
    beyond_[j - 1] = beyond_[j] + area_before(j);
  }
}

std::size_t Severity::after(double amount) const {
  const auto reached = [&](const Knot& knot) { return knot.amount <= amount; };
  return static_cast<std::size_t>(std::partition_point(knots_.begin(), knots_.end(), reached) -
                                  knots_.begin());
}

double Severity::mean_beyond(double amount) const {
  const std::size_t i = after(amount);
  if (i == knots_.size()) return beyond_.back();
  const double middle = chance_between(knots_[i - 1], knots_[i], (amount + knots_[i].amount) / 2);
  return beyond_[i] + (knots_[i].amount - amount) * middle;
}

double Severity::mean_up_to(double amount) const {
  const std::size_t i = after(amount);
  if (i == knots_.size()) return up_to_.back();
  const Knot& last = knots_[i - 1];
  return up_to_[i - 1] +
         (amount - last.amount) * chance_between(last, knots_[i], (last.amount + amount) / 2);
}

double Severity::isf(double p) const {
  return std::partition_point(knots_.begin(), knots_.end() - 1,
                              [&](const Knot& knot) { return knot.chance > p; })
      ->amount;
}

void Severity::lay(double step, std::vector<double>& cells) const {
  std::fill(cells.begin(), cells.end(), 0.0);
  std::size_t cell = 0;
  for (std::size_t i = 1; i < knots_.size(); ++i) {
    const Knot& next = knots_[i];
    for (double from = knots_[i - 1].amount; from < next.amount;) {
      const double edge = static_cast<double>(cell + 1) * step;
      const double to = std::min(edge, next.amount);
      cells[cell] += (to - from) / step * chance_between(knots_[i - 1], next, (from + to) / 2);
      from = to;
      if (to == edge && ++cell == cells.size()) return;
    }
  }
}

Body::Body(const View& view, Layer layer)
    : layer_(layer), join_(std::clamp(view.curve.threshold() - layer.retention, 0.0, layer.limit)) {
  // Values whose ranks differ by less than this share stand together at their mean.
  constexpr double kAlike = 0.002;
  if (join_ == 0) return;
  const EmpiricalLaw body = view.body();
  double passed = 0;
  double mass = 0, sum = 0, all = 0, squares = 0;  // NOLINT(*-declaration)
  const auto close_group = [&] {
    if (!(mass > 0)) return;
    const double amount = std::min(sum / mass, knots_.empty() ? join_ : knots_.back().amount);
    knots_.push_back({amount, passed - mass});
    knots_.push_back({amount, passed});
    mass = sum = 0;
  };
  body.each_beyond(layer.retention, [&](double value, double own) {
    const double amount = std::min(value - layer.retention, join_);
    if (mass + own > kAlike * passed || (amount < join_ && knots_.empty())) close_group();
    passed += own;
    mass += own;
    sum += own * amount;
    if (value > view.curve.threshold()) return;
    all += own * amount / join_;
    squares += own * square(amount / join_);
  });
  close_group();
  knots_.push_back({0, passed});
  std::reverse(knots_.begin(), knots_.end());
  const double beyond = body.probability(view.curve.threshold());
  share_ = 1 - (view.plan.has(Feature::rate_covariates) ? beyond : std::exp(-view.curve.start()));
  if (beyond < 1) {
    error_ = join_ * std::sqrt(std::max(squares - square(all) / (1 - beyond), 0.0) /
                               body.effective_n(passed));
  }
}

Severity Body::with(const TailCurve& curve) const {
  const double threshold = layer_.retention + join_;
  const double depth =
      join_ > 0 && join_ == layer_.limit ? curve.start() : std::max(curve.depth(threshold), 0.0);
  const double chance = std::exp(-depth);
  const double stretch = share_ > 1e-9 ? -std::expm1(-std::max(curve.start(), 0.0)) / share_ : 1;
  std::vector<Knot> knots = knots_;
  for (Knot& knot : knots)
    knot.chance = std::max(knot.chance + (1 - stretch) * (1 - knot.chance), chance);
  if (!knots.empty()) knots.push_back({knots.back().amount, chance});
  double rest = 0;
  if (join_ < layer_.limit) {
    rest = Tracer(curve, layer_, knots).trace(depth, join_);
  } else {
    knots.push_back({join_, chance});
  }
  if (std::isinf(layer_.limit) && curve.growth() >= 1) rest = kInfinity;
  return {std::move(knots), rest};
}

}  // namespace tailwise::detail
