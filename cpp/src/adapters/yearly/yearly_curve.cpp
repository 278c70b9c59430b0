// The law of the most extreme of a year's independent values, from the law of one.
#include <algorithm>

#include "adapters/yearly/yearly.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// The depth of the most extreme of `count` values, from that of one. 1 / count goes back.
double depth_among(double depth, double count) {
  if (depth - std::abs(std::log(count)) > 40) return depth - std::log(count);
  const double log_short =
      depth < 1 ? std::log(-std::expm1(-depth)) : std::log1p(-std::exp(-depth));
  return -std::log(-std::expm1(count * log_short));
}

}  // namespace

double YearlyCurve::share_held() const {
  const EmpiricalLaw& body = year_.body;
  return (static_cast<double>(body.sample.kept() - body.left_out.size()) - 0.5) / body.n();
}

bool YearlyCurve::holds_nearly_every_year() const {
  return year_.body.sample.kept() == year_.body.sample.n() ||
         std::pow(1 - share_held(), year_.per_year) < 0.01;
}

double YearlyCurve::level(double depth) const {
  const double own = depth_among(depth, 1 / year_.per_year);
  if (own >= year_.fitted.start() - 1e-12) return tail_.level(own);
  double p = std::exp(-own);
  require(p <= share_held() || holds_nearly_every_year(),
          "Only the extremes of the data are held, and they give no level that a year passes with "
          "a chance above ",
          1 - std::pow(1 - share_held(), year_.per_year),
          ". Ask for a rarer level, or use a GEV on the yearly maxima.");
  if (z_ != 0) {
    const Interval range = year_.body.range_of(p, std::abs(z_));
    p = z_ < 0 ? range.high : range.low;
  }
  const double found = year_.body.level(std::min(p, share_held()));
  return z_ > 0 ? found : std::min(found, year_.fitted.threshold());
}

double YearlyCurve::depth(double level) const {
  if (level >= year_.fitted.threshold())
    return depth_among(std::max(tail_.depth(level), 0.0), year_.per_year);
  if (level < year_.body.level(share_held()) && holds_nearly_every_year()) return 0;
  double p = level == year_.body.level(share_held()) ? share_held() : year_.body.probability(level);
  p = std::max(p, std::exp(-year_.fitted.start()));
  if (z_ != 0) {
    const Interval range = year_.body.range_of(p, std::abs(z_));
    p = z_ < 0 ? range.low : std::min(range.high, 1.0);
  }
  return depth_among(-std::log(p), year_.per_year);
}

double YearlyCurve::parent_level(double depth) const {
  const double own = depth_among(depth, 1 / year_.per_year);
  require(own >= year_.fitted.start(),
          "The parent law is known only in the fitted tail. Use a smaller p.");
  return tail_.parent_level(own);
}

// The data's steps, and the corners of a curve given as a table, make more digits slow.
double YearlyCurve::mean_payment(double from, double retention, double limit,
                                 double precision) const {
  return TailCurve::mean_payment(from, retention, limit, std::max(precision, 1e-7));
}

}  // namespace tailwise::detail
