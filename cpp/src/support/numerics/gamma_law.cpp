#include "support/numerics/gamma_law.hpp"

#include <algorithm>
#include <initializer_list>

#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The lowest power comes first.
double polynomial(double x, std::initializer_list<double> terms) {
  double total = 0;
  for (auto term = std::rbegin(terms); term != std::rend(terms); ++term) total = total * x + *term;
  return total;
}

/// The log of the gamma function at 1 / v, less Stirling's formula for it.
double stirling_error(double v) {
  if (v < 0.1) return v * polynomial(v * v, {1. / 12, -1. / 360, 1. / 1260, -1. / 1680, 1. / 1188});
  return std::log(std::tgamma(1 / v)) + (1 / v - 0.5) * std::log(v) + 1 / v - kLogRootTwoPi;
}

/// The sum in Temme's uniform expansion (DLMF 8.12.8), for |eta| < 0.5 and v = 1 / shape.
double temme_sum(double eta, double v) {
  return polynomial(
      v,
      {polynomial(eta, {-1. / 3, 1. / 12, -2. / 135, 1. / 864, 1. / 2835, -139. / 777600,
                        1. / 25515, -571. / 261273600, -281. / 151559100, 163879. / 197522841600}),
       polynomial(eta, {-1. / 540, -1. / 288, 1. / 378, -77. / 77760, 1. / 4860, -1. / 2488320,
                        -2743. / 151559100, 41969. / 5486745600}),
       polynomial(eta, {25. / 6048, -139. / 51840, 1. / 1296, 1. / 497664, -6199. / 57736800}),
       polynomial(eta, {101. / 155520, 571. / 2488320, -54179. / 115473600})});
}

// These two are the chances below and above x, over x^a exp(-x) / Gamma(a) (DLMF 8.7.1 and 8.9.2).
double series_below(double a, double x) {
  double term = 1 / a;
  double total = term;
  for (int i = 1; term > 1e-16 * total; ++i) {
    term *= x / (a + i);
    total += term;
  }
  return total;
}

double fraction_above(double a, double x) {
  double ratio = 1 / (x + 1 - a);
  double term = ratio;
  double total = term;
  for (int i = 1; i < 1000 && std::abs(term) > 1e-16 * total; ++i) {  // Steed's method
    const double product = i * (a - i) * ratio;
    ratio = 1 / (x + 2 * i + 1 - a + product);
    term *= -product * ratio;
    total += term;
  }
  return total;
}

}  // namespace

GammaLaw::GammaLaw(double skew)
    : c_(skew / 2), log_norm_(kLogRootTwoPi + stirling_error(square(c_))) {}

double GammaLaw::deviance(double t) const {
  const double v = c_ * t;
  if (std::abs(v) > 0.03) return (std::expm1(v) - v) / square(c_);
  return t * t *
         polynomial(v, {1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320});
}

double GammaLaw::log_partial_mean(double z) const {
  const double t = box_cox_inverse(c_, z);
  return std::isinf(t) ? -kInfinity : -deviance(t) - log_norm_;
}

double GammaLaw::log_density(double z) const {
  const double partial = log_partial_mean(z);
  return std::isinf(partial) ? partial : partial - std::log1p(c_ * z);
}

double GammaLaw::depth_at(double t) const {
  const double fall = std::isinf(t) ? kInfinity : deviance(t);
  if (std::isinf(fall)) return t > 0 ? kInfinity : 0;
  if (std::abs(c_) < 0.15 && std::abs(c_ * t) < 0.45) {
    const double root = std::sqrt(2 * fall);
    const double normal = normal_depth(root);
    const double hazard = root < 1e4 ? std::exp(normal - fall - kLogRootTwoPi) : root;
    const double c = t < 0 ? -c_ : c_;
    const double beyond = normal - std::log1p(hazard * c * temme_sum(c * root, c * c));
    return t < 0 ? complementary_depth(beyond) : beyond;
  }
  const double shape = 1 / square(c_);
  const double x = shape * std::exp(c_ * t);
  const bool below = x < shape + 1;
  const double sum = below ? series_below(shape, x) : fraction_above(shape, x);
  const double own = std::max(fall + log_norm_ - std::log(sum / std::abs(c_)), 0.0);
  return below == (c_ < 0) ? own : complementary_depth(own);
}

double GammaLaw::depth(double z) const { return depth_at(box_cox_inverse(c_, z)); }

// Halley's iteration, from Wilson and Hilferty's cube root. The depth is convex in t.
double GammaLaw::level(double depth) const {
  if (std::isinf(depth) && depth > 0) return box_cox(c_, kInfinity);
  if (depth < 0.69) return -mirrored().level(complementary_depth(std::max(depth, 0.0)));
  const double normal = normal_at_depth(depth) - c_ / 3;
  double t = c_ * normal > -2.4 ? box_cox_inverse(c_ / 3, normal) : -4.8 / c_;
  for (int round = 0; round < 100; ++round) {
    const double here = depth_at(t);
    const double hazard = std::exp(here - deviance(t) - log_norm_);
    const double newton = (depth - here) / hazard;
    const double step = newton / std::max(1 + newton * (hazard - box_cox(c_, t)) / 2, 0.5);
    if (!std::isfinite(step)) break;
    t += c_ * step > 2 ? 2 / c_ : step;
    if (std::abs(newton) * std::max(std::abs(c_), 1.0) < 2e-5) break;
  }
  return box_cox(c_, t);
}

double mean_root_of_gamma(double shape) {
  const double v = 1 / shape;
  return std::exp(box_cox_inverse(v, 0.5) - 0.5 + stirling_error(v / (1 + v / 2)) -
                  stirling_error(v));
}

}  // namespace tailwise::detail
