#include "models/histogram/bucket_law.hpp"

#include <algorithm>

#include "models/automatic/confidence_band.hpp"
#include "models/interface/empirical_law.hpp"

namespace tailwise::detail {
namespace {

/// On real columns, the error within a bucket goes as z to this power: it is mostly slight, and
/// large where values heap up.
constexpr double kHeaping = 1.8;

std::vector<KnotCurve::Knot> knots_of(const std::vector<BucketPoint>& points) {
  std::vector<KnotCurve::Knot> knots;
  knots.reserve(points.size());
  for (const BucketPoint& point : points) knots.push_back({point.depth, point.level});
  return knots;
}

/// The hidden error on one side, for an interval that is `ratio` times as many standard errors wide
/// as the usual one.
double hidden_error(const BucketPoint& point, bool upper, double ratio, double median) {
  const double own = std::abs((upper ? point.hidden.high : point.hidden.low) - point.level);
  if (std::isfinite(point.bucket.high)) return own * std::pow(ratio, kHeaping);
  // In an open bucket it is a factor, on the distance from the median or from the edge.
  const double distance = point.level - (upper ? median : point.bucket.low);
  if (!(distance > 0)) return 0;
  const double logs = std::log1p((upper ? own : -std::min(own, distance)) / distance);
  return std::abs(distance * std::expm1(logs * std::pow(ratio, upper ? 1.25 : 1)));
}

}  // namespace

BucketLaw::BucketLaw(const Histogram& buckets, double from) {
  const Histogram filled = buckets.trimmed();
  const auto last = static_cast<double>(filled.counts.back());
  n_ = static_cast<double>(filled.above()[0]);
  open_ = std::isinf(filled.edges.back()) ? last : 0;
  points_ = points_below_last(filled);
  require(std::isfinite(4 * (points_.back().level - points_[0].level)),
          "The edges span more than a floating-point number can hold. Rescale them.");
  const Trend trend = trend_of(curve_through(knots_of(points_), 0), last, from);
  add_last_bucket(trend, last, filled.edges.back(), points_);
  gamma_ = trend.gamma;
  gamma_error_ = trend.gamma_error;
  settle();
}

void BucketLaw::settle() {
  centre_ = std::make_shared<const KnotCurve>(curve_through(knots_of(points_), gamma_));
}

// Across empty buckets the level jumps, so knots of one depth are moved a little apart.
KnotCurve BucketLaw::curve_through(std::vector<KnotCurve::Knot> knots, double gamma) const {
  for (std::size_t i = 1; i < knots.size(); ++i)
    knots[i].depth = std::max(knots[i].depth, knots[i - 1].depth * (1 + 4e-16) + 1e-30);
  const auto body = std::partition_point(points_.begin(), points_.end() - 1,
                                         [](const BucketPoint& one) { return one.depth < 2; });
  const double least = knots[0].level;
  const double floor = least - std::max({body->level - least, 1e-15 * std::abs(least), 1e-300});
  return {std::move(knots), floor, gamma};
}

BucketPoint BucketLaw::at(double depth) const {
  const auto next = std::partition_point(points_.begin() + 1, points_.end(),
                                         [&](const BucketPoint& one) { return one.depth < depth; });
  if (next == points_.end()) return points_.back();
  const BucketPoint& before = next[-1];
  const double share = (depth - before.depth) / (next->depth - before.depth);
  const auto between = [&](double a, double b) { return a + share * (b - a); };
  return {depth,
          between(before.level, next->level),
          {between(before.hidden.low, next->hidden.low),
           between(before.hidden.high, next->hidden.high)},
          hull(before.bucket, next->bucket)};
}

// Each point moves in depth by the error of its count, so that an edge has the binomial interval.
// It then moves in level, within its bucket, by what the hidden error adds to that in squares.
KnotCurve BucketLaw::end(double z) const {
  const bool upper = z > 0;
  const double median = centre_->level(std::min(kLog2, open_ > 0 ? std::log(n_ / open_) / 2 : 1));
  std::vector<KnotCurve::Knot> knots;
  knots.reserve(points_.size() + 1);
  for (const BucketPoint& point : points_) {
    const double p = std::max(std::exp(-point.depth), std::max(open_, 0.5) / n_);
    const Interval range = wilson_interval(p, n_, std::abs(z));
    const double shift = std::log(p / std::min(upper ? range.high : range.low, 1.0));
    const double sampling =
        std::min(std::abs(centre_->level(std::max(point.depth + shift, 0.0)) - point.level), 1e300);
    const double hidden = hidden_error(point, upper, std::abs(z) / ConfidenceBand::kUsual, median);
    // The lower end must keep rising, or it would leave the chance of passing an edge in doubt.
    const double room =
        upper ? point.bucket.high - point.level : (1 - 1e-9) * (point.level - point.bucket.low);
    // That the values stop at an edge, or soon after an open one, is no error to add in squares.
    const bool stops = hidden >= 0.999 * room || (!upper && std::isinf(point.bucket.high));
    const double more = stops ? hidden : std::hypot(hidden, sampling) - sampling;
    const double level = upper ? std::min(point.level + more, point.bucket.high)
                               : point.level - std::min(more, room);
    if (knots.empty() && !upper) knots.push_back({0, level});
    knots.push_back({std::max(point.depth + shift, 0.0), level});
  }
  for (std::size_t i = knots.size() - 1; !upper && i > 0; --i)
    knots[i - 1].level = std::min(knots[i - 1].level, knots[i].level);
  return curve_through(std::move(knots), gamma_ + z * gamma_error_);
}

template <class Io>
void BucketLaw::describe(Io& io) {
  io(n_, open_, gamma_, gamma_error_);
  io.each(points_, [&](BucketPoint& point) {
    io(point.depth, point.level, point.hidden.low, point.hidden.high, point.bucket.low,
       point.bucket.high);
    require_intact(point.depth >= 0 && std::isfinite(point.depth) && std::isfinite(point.level));
  });
  require_intact(points_.size() > 1 && open_ >= 0 && n_ > open_ && std::isfinite(gamma_));
}

void BucketLaw::write(Writer& out) const { BucketLaw(*this).describe(out); }

BucketLaw BucketLaw::read(Reader& in) {
  BucketLaw law;
  law.describe(in);
  law.settle();
  return law;
}

}  // namespace tailwise::detail
