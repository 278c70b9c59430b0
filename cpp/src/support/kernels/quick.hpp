// The exponential and the logarithm to seven digits, without a division. They serve the automatic
// fit, whose constants have three.
#pragma once

#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)
namespace quick {

constexpr double kLn2 = kLn2High + kLn2Low;

/// For |x| <= 700. The polynomials here interpolate at Chebyshev's nodes.
TAILWISE_INLINE Exponential exponential(Pack x) {
  const Pack rounded = x * 1.4426950408889634 + kRounder;
  const Pack r = x - (rounded - kRounder) * kLn2;
  const Pack r2 = r * r;
  const Pack high =
      (0.0416664650033 + r * 0.00833331102424) + r2 * (0.00139336413428 + r * 0.000198909063342);
  const Pack rest = r + r2 * ((0.500000001346 + r * 0.166666666814) + r2 * high);
  const Pack power = from_bits((bits(rounded) + 1023) << 52);
  return {power * rest + power, power * rest + (power - 1.0)};
}

/// Arguments are clamped to +-700.
TAILWISE_INLINE Pack exp(Pack x) {
  return quick::exponential(smaller(all(700), larger(all(-700), x))).value;
}

/// For positive normal x. Near 1 it goes by `less_one`, which may be more exact than x - 1.
template <bool Near = false>
TAILWISE_INLINE Pack log(Pack x, Pack less_one = Pack{}) {
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  const Bits shifted = bits(x) + (0x3ff0000000000000ULL - kRootHalf);
  const Pack whole = from_bits((shifted >> 52) | bits(all(0x1p52))) - (0x1p52 + 1023);
  Pack f = from_bits((shifted & 0x000fffffffffffffULL) + kRootHalf) - 1.0;
  if constexpr (Near) f = whole == 0.0 ? less_one : f;
  const Pack f2 = f * f;
  const Pack low =
      (-0.499999971327 + f * 0.333336706102) + f2 * (-0.250011476778 + f * 0.199720497102);
  const Pack high =
      (-0.165884885287 + f * 0.14834786833) + f2 * (-0.141596470299 + f * 0.0878726553147);
  return (whole * kLn2 + f) + f2 * (low + f2 * f2 * high);
}

TAILWISE_INLINE Pack log1p(Pack x) { return quick::log<true>(1.0 + x, x); }

}  // namespace quick
}  // namespace
}  // namespace tailwise::detail
