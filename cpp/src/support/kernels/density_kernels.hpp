// Vector loops for the criteria that sum over excesses: EPD, GPD and the dual divergence.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

TAILWISE_INLINE Pack weights(const Points& points, std::size_t i) {
  const std::size_t left = points.size - i;
  return points.weight != nullptr ? load(points.weight + i, left, 0) : present(left);
}

struct DensityTotals {
  Pack value{}, d0{}, d1{}, o00{}, o10{}, o11{}, h00{}, h10{}, h11{};

  TAILWISE_INLINE void add(Pack term, Pack e, Pack l0, Pack l1, Pack l00, Pack l10, Pack l11) {
    const Pack e0 = e * l0;
    const Pack e1 = e * l1;
    value += term;
    d0 += e0;
    d1 += e1;
    o00 += e0 * l0;
    o10 += e0 * l1;
    o11 += e1 * l1;
    h00 += e * l00;
    h10 += e * l10;
    h11 += e * l11;
  }
  TAILWISE_INLINE DensitySums sums() const {
    return {sum(value),
            {sum(d0), sum(d1)},
            {sum(o00), sum(o10), sum(o11)},
            {sum(h00), sum(h10), sum(h11)}};
  }
};

// NOLINTBEGIN(*-avoid-c-arrays)

// l = -log(gamma) - (1 + 1/gamma)(t + log A) + log B, where with v = exp(tau t)
// A = 1 + delta (1 - v) and B = A - delta tau v. Since tau = rho / gamma, a step in log gamma
// changes tau by -tau; primes below are derivatives in log gamma.
inline DensitySums epd(Points points, const EpdTerms& terms) {
  const double inverse = 1 / terms.gamma;
  const double tau = terms.rho * inverse;
  const double delta = terms.delta;
  const double exponent = 1 + inverse;
  const double log_gamma = __builtin_log(terms.gamma);
  const BoxCox box_cox(terms.power);
  DensityTotals totals;
  in_blocks(points.size, [&](std::size_t first, std::size_t packs) TAILWISE_INLINED {
    Pack t[kBlockPacks], s[kBlockPacks], l[kBlockPacks];
    Exponential v[kBlockPacks], e[kBlockPacks];
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes) {
      t[p] = terms.origin - load(points.at + i, points.size - i, terms.origin);
      v[p] = exponential(tau * t[p]);
    }
    for (std::size_t p = 0; p < packs; ++p) s[p] = t[p] + log1p(-delta * v[p].less_one);
    for (std::size_t p = 0; p < packs; ++p)
      l[p] = log(1.0 - delta * (v[p].less_one + tau * v[p].value)) - exponent * s[p] - log_gamma;
    for (std::size_t p = 0; p < packs; ++p) {
      e[p] = terms.tilt == 0 ? box_cox(l[p]) : exponential(terms.power * l[p] + terms.tilt * t[p]);
      if (terms.tilt != 0) e[p].less_one = e[p].value;
    }
    for (std::size_t p = 0; p < packs; ++p) {
      const Pack m = tau * t[p];
      const Pack a = -v[p].less_one;
      const Pack a1 = m * v[p].value;
      const Pack a2 = -a1 * (1.0 + m);
      const Pack b = a - tau * v[p].value;
      const Pack b1 = a1 + tau * (v[p].value + a1);
      const Pack b2 = a2 + tau * (a2 - v[p].value - 2.0 * a1);
      const Pack big_a = 1.0 + delta * a;
      const Pack big_b = 1.0 + delta * b;
      const Pack both = 1.0 / (big_a * big_b);
      const Pack over_a = both * big_b;
      const Pack over_b = both * big_a;

      const Pack a_delta = a * over_a;
      const Pack b_delta = b * over_b;
      const Pack a_gamma = delta * a1 * over_a;
      const Pack b_gamma = delta * b1 * over_b;
      const Pack l0 = inverse * s[p] - 1.0 - exponent * a_gamma + b_gamma;
      const Pack l1 = b_delta - exponent * a_delta;
      const Pack l00 = inverse * (2.0 * a_gamma - s[p]) -
                       exponent * (delta * a2 * over_a - a_gamma * a_gamma) +
                       (delta * b2 * over_b - b_gamma * b_gamma);
      const Pack l10 = inverse * a_delta - exponent * (a1 * over_a - a_gamma * a_delta) +
                       (b1 * over_b - b_gamma * b_delta);
      const Pack l11 = exponent * a_delta * a_delta - b_delta * b_delta;
      const Pack w = weights(points, first + p * kLanes);
      totals.add(w * e[p].less_one, w * e[p].value, l0, l1, l00, l10, l11);
    }
  });
  return totals.sums();
}

/// h = log(1 + gamma y) / gamma with its two derivatives in gamma; `over` is its slope in y, and u
/// is y times that.
struct Depth {
  Pack over, u, h, h1, h2;
};

/// `logs` is log1p(gamma y).
TAILWISE_INLINE Depth depth_of(Pack y, double gamma, Pack logs) {
  const double inverse = gamma < 1e-100 && gamma > -1e-100 ? 0 : 1 / gamma;
  const Pack a = gamma * y;
  const Pack over = 1.0 / (1.0 + a);
  const Pack u = y * over;
  Pack h = logs * inverse;
  Pack h1 = (u - h) * inverse;
  Pack h2 = -(u * u + 2.0 * h1) * inverse;
  if (greater(all(0.01), abs(a)) != 0) {
    // The differences above cancel for small a. Sum h2's series, and go back up from it.
    const Pack series =
        2. / 3 -
        a * (6. / 4 - a * (12. / 5 - a * (20. / 6 - a * (30. / 7 - a * (42. / 8 - a * 56. / 9)))));
    const auto small = abs(a) < 0.01;
    h2 = small ? y * y * y * series : h2;
    h1 = small ? -0.5 * (u * u + gamma * h2) : h1;
    h = small ? u - gamma * h1 : h;
  }
  return {over, u, h, h1, h2};
}

// l = -(1 + gamma) h, for y in units of the scale.
inline DensitySums gpd(Points points, const GpdTerms& terms) {
  const double gamma = terms.gamma;
  const double lift = terms.scale < 1e-300 ? 1e100 : 1;  // so that the inverse is finite
  const double per_scale = 1 / (lift * terms.scale);
  const BoxCox box_cox(terms.power);
  DensityTotals totals;
  in_blocks(points.size, [&](std::size_t first, std::size_t packs) TAILWISE_INLINED {
    Pack y[kBlockPacks], inside[kBlockPacks], logs[kBlockPacks];
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes) {
      const Pack own =
          (load(points.at + i, points.size - i, terms.origin) - terms.origin) * lift * per_scale;
      // Beyond the endpoint the density is 0, and it is as good as 0 this far out.
      const auto outside = (gamma * own <= -1.0) | (own > 1e100);
      const Pack w = weights(points, i);
      y[p] = outside ? Pack{} : own;
      inside[p] = outside ? Pack{} : w;
      totals.value += outside ? w * (-1 / terms.power) : Pack{};
    }
    for (std::size_t p = 0; p < packs; ++p) logs[p] = log1p(gamma * y[p]);
    for (std::size_t p = 0; p < packs; ++p) {
      const auto [over, u, h, h1, h2] = depth_of(y[p], gamma, logs[p]);
      const Exponential e = box_cox(-(1 + gamma) * h);
      totals.add(inside[p] * e.less_one, inside[p] * e.value, -h - (1 + gamma) * h1,
                 (1 + gamma) * u - 1.0, -2.0 * h1 - (1 + gamma) * h2, u - (1 + gamma) * u * u,
                 -(1 + gamma) * u * over);
    }
  });
  return totals.sums();
}

// NOLINTEND(*-avoid-c-arrays)

inline void dual(Points points, double origin, double gamma, double beta, double shift,
                 double slope, double* sums) {
  const BoxCox box_cox(beta);
  Pack value{}, e0{}, e1{}, e2{};
  for (std::size_t i = 0; i < points.size; i += kLanes) {
    const Pack q = (origin - load(points.at + i, points.size - i, origin)) * (1 / gamma);
    const Exponential e = box_cox(shift - slope * q);
    const Pack w = weights(points, i);
    value += w * e.less_one;
    e0 += w * e.value;
    e1 += w * e.value * q;
    e2 += w * e.value * q * q;
  }
  sums[0] = sum(value);
  sums[1] = sum(e0);
  sums[2] = sum(e1);
  sums[3] = sum(e2);
}

}  // namespace
}  // namespace tailwise::detail
