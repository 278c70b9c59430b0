// Within a bucket, a monotone cubic through the edges on a Weibull plot: the log of the depth
// against the log of the level. Most laws are nearly straight there, in their body and in their
// tail.
#include <algorithm>

#include "models/histogram/bucket_law.hpp"

namespace tailwise::detail {
namespace {

/// A level is out by at most kSmooth + kPerBend * bend times the geometric mean of its distances
/// from the two edges, 19 times in 20. The bend is that of the log slopes nearby.
constexpr double kSmooth = 0.22;
constexpr double kPerBend = 0.53;
constexpr double kMostBend = 2;
/// For a bucket with too few neighbours to show one.
constexpr double kUnknownBend = 0.7;
/// The power of the outermost slope's last change that is carried on to its edge.
constexpr double kCarriedOn = 0.4;
/// The slope within the first bucket may be out by this factor.
constexpr double kFirstSlope = 4;

/// The logarithm for edges of one sign. For others it is linear across the middle of the data.
class Axis {
 public:
  Axis(const Histogram& buckets, const std::vector<std::size_t>& above) {
    const std::vector<double>& edges = buckets.edges;
    const std::size_t last = edges.size() - 2;
    double largest = 0;
    for (std::size_t i = 1; i <= last; ++i) {
      if (edges[i] != 0) unit_ = std::min(unit_, std::abs(edges[i]));
      largest = std::max(largest, std::abs(edges[i]));
    }
    const auto passed_by = [&](std::size_t count) {
      const auto at = std::lower_bound(above.begin(), above.end(), count, std::greater<>());
      return edges[std::clamp<std::size_t>(static_cast<std::size_t>(at - above.begin()), 1, last)];
    };
    const bool one_sign = (edges[1] > 0 && (edges[0] >= 0 || std::isinf(edges[0]))) ||
                          (edges[last] < 0 && (edges.back() <= 0 || std::isinf(edges.back())));
    unit_ = one_sign ? 1e-6 * unit_
                     : std::max(unit_, passed_by(above[0] / 4) - passed_by(above[0] / 4 * 3));
    unit_ = std::isfinite(unit_) ? std::max(unit_, 1e-200 * largest) : 1;
  }

  double of(double level) const { return std::asinh(level / unit_); }
  double level(double at) const { return unit_ * std::sinh(at); }
  double slope(double level) const { return 1 / std::hypot(level, unit_); }

 private:
  double unit_ = kInfinity;
};

/// The edges that have values on both sides.
struct WeibullPlot {
  std::vector<double> level, depth, x, y;
  /// From each to the next, and at each.
  std::vector<double> secant, slope;

  WeibullPlot(const Histogram& buckets, const std::vector<std::size_t>& above, const Axis& axis) {
    for (std::size_t i = 1; i + 1 < above.size(); ++i) {
      level.push_back(buckets.edges[i]);
      depth.push_back(
          std::log1p(static_cast<double>(above[0] - above[i]) / static_cast<double>(above[i])));
      x.push_back(axis.of(level.back()));
      y.push_back(std::log(depth.back()));
      if (i > 1) secant.push_back((y[i - 1] - y[i - 2]) / std::max(x[i - 1] - x[i - 2], 1e-300));
    }
    const std::size_t count = secant.size();
    slope.assign(count + 1, 0);
    if (count == 0) return;
    // No more than twice either secant, which keeps the cubic rising.
    for (std::size_t i = 1; i < count; ++i)
      slope[i] = std::min(std::sqrt(secant[i - 1]) * std::sqrt(secant[i]),
                          2 * std::min(secant[i - 1], secant[i]));
    slope.front() = carried_on(0, std::min<std::size_t>(1, count - 1));
    slope.back() = carried_on(count - 1, count - std::min<std::size_t>(2, count));
  }

  double carried_on(std::size_t outer, std::size_t inner) const {
    if (!(secant[outer] > 0 && secant[inner] > 0)) return secant[outer];
    return secant[outer] *
           std::exp(kCarriedOn * std::clamp(std::log(secant[outer] / secant[inner]), -1.0, 1.0));
  }

  /// The mean second difference of the log secants, about this bucket and the one below.
  double bend(std::size_t bucket) const {
    double total = 0;
    double count = 0;
    for (std::size_t i = std::max<std::size_t>(bucket, 2) - 1;
         i <= std::max<std::size_t>(bucket, 1) && i + 1 < secant.size(); ++i) {
      total += std::abs(std::log(secant[i - 1] / secant[i] * (secant[i + 1] / secant[i])));
      ++count;
    }
    return count == 0 ? kUnknownBend : std::fmin(total / count, kMostBend);
  }
};

BucketPoint at_edge(double depth, double level) {
  return {depth, level, {level, level}, {level, level}};
}

// The depth is taken to be a power of the distance from the lower edge.
void add_first_bucket(const WeibullPlot& plot, const Axis& axis, double low,
                      std::vector<BucketPoint>& points) {
  constexpr int kPoints = 32;
  const double high = plot.level[0];
  double slope = plot.slope[0];
  if (std::isinf(low) && !(slope > 0))
    slope = (plot.y.back() - plot.y[0]) / (plot.x.back() - plot.x[0]);
  const double power =
      slope > 0 ? std::clamp(slope * axis.slope(high) * (high - low), 0.1, 1e6) : 1;
  const auto level = [&](double share, double factor) {
    if (std::isfinite(low)) return low + (high - low) * std::pow(share, 1 / (power * factor));
    const double fall = std::max(std::log(share) / (std::max(slope, 0.1) * factor), -30.0);
    return std::min(axis.level(plot.x[0] + fall), high);
  };
  for (int i = 0; i < kPoints; ++i) {
    const double share = square(static_cast<double>(i) / kPoints);
    const double own = std::max(share, std::isinf(low) ? 1e-5 : 0);
    points.push_back({share * plot.depth[0],
                      level(own, 1),
                      {level(own, 1 / kFirstSlope), level(own, kFirstSlope)},
                      {low, high}});
  }
}

void add_inner_bucket(const WeibullPlot& plot, const Axis& axis, std::size_t i,
                      std::vector<BucketPoint>& points) {
  const double width = plot.x[i + 1] - plot.x[i];
  const double first = plot.slope[i] / plot.secant[i];
  const double last = plot.slope[i + 1] / plot.secant[i];
  const double error = kSmooth + kPerBend * plot.bend(i);
  const Interval bucket{plot.level[i], plot.level[i + 1]};
  const auto level = [&](double share) {
    // The axis has too few digits for a bucket that is very narrow.
    const double found = width < 1e-6 ? bucket.low + share * (bucket.high - bucket.low)
                                      : axis.level(plot.x[i] + share * width);
    return std::clamp(found, bucket.low, bucket.high);
  };
  const double span = std::max(width, plot.depth[i + 1] - plot.depth[i]);
  const int steps = static_cast<int>(std::clamp(std::ceil(20 * span), 4.0, 32.0));
  for (int step = 1; step < steps; ++step) {
    const double u = (1 - std::cos(kPi * step / steps)) / 2;  // closer together near the edges
    const double rise = u * (first * square(1 - u) + u * (3 - 2 * u) - last * u * (1 - u));
    const double reach = error * std::sqrt(u * (1 - u));
    points.push_back({plot.depth[i] * std::exp(rise * (plot.y[i + 1] - plot.y[i])),
                      level(u),
                      {level(std::max(u - reach, 0.0)), level(std::min(u + reach, 1.0))},
                      bucket});
  }
}

}  // namespace

std::vector<BucketPoint> points_below_last(const Histogram& buckets) {
  const std::vector<std::size_t> above = buckets.above();
  const Axis axis(buckets, above);
  const WeibullPlot plot(buckets, above, axis);
  std::vector<BucketPoint> points;
  add_first_bucket(plot, axis, buckets.edges[0], points);
  for (std::size_t i = 0; i < plot.level.size(); ++i) {
    const bool rises = i < plot.secant.size() && plot.secant[i] > 0;
    if (buckets.counts[i] > 0 || buckets.counts[i + 1] > 0)
      points.push_back(at_edge(plot.depth[i], plot.level[i]));
    if (rises) add_inner_bucket(plot, axis, i, points);
  }
  return points;
}

}  // namespace tailwise::detail
