// No edge lies beyond the last bucket's values, so the trend below it is carried on.
#include <algorithm>

#include "models/histogram/bucket_law.hpp"

namespace tailwise::detail {
namespace {

/// The shape is read off three stretches of the curve, each this long in depth.
constexpr double kStretch = 1.5;
/// The doubt is a half where their two estimates of gamma differ by this much, or where the last
/// bucket holds only so many values.
constexpr double kDisagreement = 0.04;
constexpr double kFewInLast = 210;
/// In full doubt, gamma moves this share of the way to that of the usual real tail.
constexpr double kShrinkage = 0.4;
constexpr double kUsualGamma = 0.13;

/// What an end of the 95% range adds to gamma, and to the log of the scale.
struct Departure {
  double gamma, log_scale;
};
/// Real tails are often cut off, so the lower end soon levels out.
Departure lighter(const Trend& trend) { return {-1, -1.3 - 1.3 * trend.doubt}; }
Departure heavier(const Trend& trend) { return {0.31 * trend.doubt + trend.unseen, trend.doubt}; }
/// The upper end also allows for an upturn. This times the root of the depth is its log, on the
/// distance from the median.
constexpr double kUpturn = 0.3;
/// In a closed bucket it moves to the upper edge at this rate in depth, if the bucket is no more
/// than kWidest times as wide as the one below.
constexpr double kHeaped = 1;
constexpr double kWidest = 4;

}  // namespace

Trend trend_of(const KnotCurve& below, double count, double from) {
  const double edge = below.knots().back().level;
  const double depth = below.knots().back().depth;
  const double stretch = std::min(kStretch, std::max(depth - from, depth / 10) / 3.2);
  const auto level = [&](int back) { return below.level(depth - back * stretch); };
  const double rise = edge - level(1);
  const auto shape = [&](double upper, double lower) {
    return upper > 0 && lower > 0 ? std::clamp(log_ratio(upper, lower) / stretch, -1.5, 2.0) : 0;
  };
  // Pickands' estimator, on the curve and not on single values.
  const double near = shape(rise, level(1) - level(2));
  const double far = shape(level(1) - level(2), level(2) - level(3));
  const double length = stretch / kStretch;
  const double trust = length / (1 + square((near - far) / kDisagreement) +
                                 kFewInLast / count / std::pow(length, 3));
  const double kept = (1 - kShrinkage * (1 - trust)) * std::sqrt(length);
  const double gamma = kUsualGamma + kept * (near - kUsualGamma);
  const double error = 0.03 + (1 - trust) * 0.14 / std::sqrt(length) + std::abs(near - gamma) / 2;
  return {gamma,
          error,
          rise / box_cox(-gamma, stretch),
          1 - trust,
          0.5 * std::max(near - gamma, 0.0) + 0.5 * (1 - length),
          below.level(std::min(kLog2, depth / 2))};
}

void add_last_bucket(const Trend& trend, double count, double high,
                     std::vector<BucketPoint>& points) {
  constexpr double kFurthest = 40;  // past the last value, as far as the automatic fit's table goes
  const double start = points.back().depth;
  const double edge = points.back().level;
  const double scale = trend.scale > 0 ? trend.scale : high - edge;
  // Of the law as it is cut off at `cut`.
  const auto excess = [&](double depth, Departure by, double cut) {
    const double gamma = trend.gamma + by.gamma;
    const double own = scale * std::exp(by.log_scale);
    if (cut == 0) return 0.0;
    const double lost = std::isinf(cut) ? 0 : std::exp(-box_cox_inverse(gamma, cut / own));
    return std::min(own * box_cox(gamma, -std::log(lost + (1 - lost) * std::exp(-depth))), cut);
  };
  // Values may heap up at an upper edge, unless it lies so far out that it is a mere formality.
  const Interval below = points.end()[-2].bucket;
  const double reach =
      high - edge <= kWidest * (edge - std::max(below.low, points[0].level)) ? high - edge : 0;
  const double last = std::log(count) + (std::isinf(high) ? kFurthest : std::log(4.0));
  for (double depth = 0.01; points.back().depth < start + last;
       depth += std::min(depth, std::max(0.1, depth / 8 - 1))) {
    const double own = excess(depth, {0, 0}, high - edge);
    const double distance = edge - trend.median + own;
    const double further = std::max(excess(depth, heavier(trend), kInfinity) - own, 0.0);
    const double logs = distance > 0 ? std::log1p(further / distance) : 0;
    double most = own + distance * std::expm1(std::hypot(logs, kUpturn * std::sqrt(depth)));
    most = std::max(most, own + (reach - own) * std::min(kHeaped * depth, 1.0));
    // The values may also stop anywhere short of an upper edge.
    const double least = std::min(excess(depth, lighter(trend), high - edge),
                                  own * std::exp(lighter(trend).log_scale));
    if (!std::isfinite(edge + own)) break;
    points.push_back({start + depth,
                      std::min(edge + own, high),
                      {edge + least, std::min(edge + most, high)},
                      {edge, high}});
  }
  if (std::isinf(high)) return;
  points.push_back(points.back());
  points.back().depth += 1;
}

}  // namespace tailwise::detail
