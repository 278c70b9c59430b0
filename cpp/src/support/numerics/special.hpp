// Scalar functions that several methods share.
#pragma once

#include <array>
#include <cmath>
#include <limits>

namespace tailwise::detail {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr double kLog2 = 0.6931471805599453;
constexpr double kEuler = 0.5772156649015329;
constexpr double kPi = 3.141592653589793;
constexpr double kLogRootTwoPi = 0.9189385332046727;
constexpr double kLog10 = 2.302585092994046;

inline double square(double x) { return x * x; }

inline double softplus(double v) { return v > 35 ? v : std::log1p(std::exp(v)); }

/// (exp(c s) - 1) / c, continuous at c = 0: the papers' K_c(y) at s = log y.
inline double box_cox(double c, double s) {
  return std::abs(c) < 1e-100 ? s : std::expm1(c * s) / c;
}

/// The inverse of box_cox in s; infinite where no s reaches y.
inline double box_cox_inverse(double c, double y) {
  if (std::abs(c) < 1e-100) return y;
  return c * y > -1 ? std::log1p(c * y) / c : std::copysign(kInfinity, y);
}

/// log(x / y) for positive numbers, without overflow and without cancellation.
inline double log_ratio(double x, double y) {
  const double relative = (x - y) / y;
  return relative > -0.5 && relative < 1e300 ? std::log1p(relative) : std::log(x) - std::log(y);
}

/// x exp(y), even where exp(y) alone would overflow.
inline double times_exp(double x, double y) {
  return std::abs(y) < 700 ? x * std::exp(y) : std::exp(std::log(x) + y);
}

/// From minus the log of a chance to that of its complement.
inline double complementary_depth(double t) {
  return t < kLog2 ? -std::log(-std::expm1(-t)) : -std::log1p(-std::exp(-t));
}

/// Minus the log of the chance of lying between the levels at two depths.
inline double depth_between(double from, double to) {
  return from + complementary_depth(std::fmax(to - from, 0.0));
}

inline double normal_sf(double z) { return 0.5 * std::erfc(z * 0.7071067811865476); }

double chi_squared_sf(double statistic, int freedom);

struct Trials {
  double passed, others;
};
/// Twice the log likelihood ratio of these counts at their own rate, against the rate p.
double binomial_deviance(Trials trials, double p);
/// The same for two lots, each at its own rate, against one rate for both.
double two_rates_deviance(Trials first, Trials second);

/// The first two derivatives of the log of the gamma function, for x > 0.
std::array<double, 2> digammas(double x);

/// -log of the normal survival function, far into the tail.
double normal_depth(double z);
/// The inverse of normal_depth.
double normal_at_depth(double depth);
inline double normal_isf(double p) { return normal_at_depth(-std::log(p)); }

/// Whether one of the two is what single precision makes of the other.
inline bool same_in_single_precision(double a, double b) {
  if (!(std::abs(a) < 1e38 && std::abs(b) < 1e38)) return false;
  return a == static_cast<float>(b) || b == static_cast<float>(a);
}

}  // namespace tailwise::detail
