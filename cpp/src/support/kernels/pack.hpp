// A register of doubles, with the exponential and the logarithm on it.
//
// Eigen's own are not used here: it has no vectorised expm1 or log1p for doubles, which the
// divergences need for small alpha, and its templates would be shared between instruction sets.
// Everything is in an unnamed namespace so that each set keeps its own copy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

#if defined(__AVX512F__)
constexpr int kLanes = 8;
#elif defined(__AVX2__)
constexpr int kLanes = 4;
#else
constexpr int kLanes = 2;
#endif

using Pack = double __attribute__((vector_size(8 * kLanes)));
using Bits = std::uint64_t __attribute__((vector_size(8 * kLanes)));

#define TAILWISE_INLINED __attribute__((always_inline))
#define TAILWISE_INLINE inline TAILWISE_INLINED

TAILWISE_INLINE Pack all(double x) { return x - Pack{}; }
TAILWISE_INLINE Bits bits(Pack x) { return reinterpret_cast<Bits>(x); }
TAILWISE_INLINE Pack from_bits(Bits x) { return reinterpret_cast<Pack>(x); }
TAILWISE_INLINE Pack abs(Pack x) { return from_bits(bits(x) & 0x7fffffffffffffffULL); }

TAILWISE_INLINE Pack load(const double* x) {
  Pack pack;
  std::memcpy(&pack, x, sizeof pack);
  return pack;
}

TAILWISE_INLINE void store(double* x, Pack pack) { std::memcpy(x, &pack, sizeof pack); }

#if defined(__AVX512F__)
TAILWISE_INLINE __mmask8 first_lanes(std::size_t count) {
  return static_cast<__mmask8>((1U << (count < kLanes ? count : kLanes)) - 1);
}
#endif

/// Stores as much as is left of an array.
TAILWISE_INLINE void store(double* x, std::size_t left, Pack pack) {
#if defined(__AVX512F__)
  if (__builtin_constant_p(left) && left >= kLanes) return store(x, pack);
  _mm512_mask_storeu_pd(x, first_lanes(left), pack);
#else
  if (left >= kLanes) return store(x, pack);
  for (std::size_t i = 0; i < left; ++i) x[i] = pack[i];
#endif
}

/// Loads what is left of an array, filling the spare lanes.
TAILWISE_INLINE Pack load(const double* x, std::size_t left, double fill) {
#if defined(__AVX512F__)
  if (__builtin_constant_p(left) && left >= kLanes) return load(x);
  return _mm512_mask_loadu_pd(all(fill), first_lanes(left), x);
#else
  if (left >= kLanes) return load(x);
  Pack pack = all(fill);
  for (std::size_t i = 0; i < left; ++i) pack[i] = x[i];
  return pack;
#endif
}

/// 1 in the lanes that hold data and 0 in the spare ones.
TAILWISE_INLINE Pack present(std::size_t left) {
  if (left >= kLanes) return all(1);
  Pack lane{};
  for (int i = 0; i < kLanes; ++i) lane[i] = i;
  return lane < static_cast<double>(left) ? all(1) : all(0);
}

TAILWISE_INLINE double sum(Pack x) {
#if defined(__AVX512F__)
  x += __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
  x += __builtin_shufflevector(x, x, 2, 3, 0, 1, 2, 3, 0, 1);
#elif defined(__AVX2__)
  x += __builtin_shufflevector(x, x, 2, 3, 0, 1);
#endif
  return x[0] + x[1];
}

/// The sums of neighbouring lanes: those of a, and then those of b.
template <int... Lane>
TAILWISE_INLINE Pack pair_sums(Pack a, Pack b, std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (2 * Lane)...) +
         __builtin_shufflevector(a, b, (2 * Lane + 1)...);
}

/// Lane i gets the sum of x[i], or 0 if there are no more than i.
template <std::size_t Count = kLanes>
TAILWISE_INLINE Pack sums_of(const Pack* x, std::size_t left, std::size_t first = 0) {
  if constexpr (Count == 1) {
    return first < left ? x[first] : Pack{};
  } else {
    return pair_sums(sums_of<Count / 2>(x, left, first),
                     sums_of<Count / 2>(x, left, first + Count / 2),
                     std::make_integer_sequence<int, kLanes>());
  }
}

/// out[i] = sum(x[i]), in half the time.
TAILWISE_INLINE void sum_each(const Pack* x, std::size_t count, double* out) {
  const std::size_t whole = count - count % kLanes;
  for (std::size_t i = 0; i < whole; i += kLanes) store(out + i, sums_of(x + i, kLanes));
  if (whole < count) store(out + whole, count - whole, sums_of(x + whole, count - whole));
}

/// With a NaN these two give b.
TAILWISE_INLINE Pack larger(Pack a, Pack b) {
#if defined(__AVX512F__)
  return _mm512_maskz_max_pd(0xff, a, b);
#elif defined(__AVX2__)
  return _mm256_max_pd(a, b);
#elif defined(__SSE2__)
  return _mm_max_pd(a, b);
#else
  return a > b ? a : b;
#endif
}

TAILWISE_INLINE Pack smaller(Pack a, Pack b) {
#if defined(__AVX512F__)
  return _mm512_maskz_min_pd(0xff, a, b);
#elif defined(__AVX2__)
  return _mm256_min_pd(a, b);
#elif defined(__SSE2__)
  return _mm_min_pd(a, b);
#else
  return a < b ? a : b;
#endif
}

/// One bit for each lane in which x > y.
TAILWISE_INLINE unsigned greater(Pack x, Pack y) {
#if defined(__AVX512F__)
  return _mm512_cmp_pd_mask(x, y, _CMP_GT_OQ);
#elif defined(__AVX2__)
  return static_cast<unsigned>(_mm256_movemask_pd(_mm256_cmp_pd(x, y, _CMP_GT_OQ)));
#elif defined(__SSE2__)
  return static_cast<unsigned>(_mm_movemask_pd(_mm_cmpgt_pd(x, y)));
#else
  return static_cast<unsigned>(x[0] > y[0]) | static_cast<unsigned>(x[1] > y[1]) << 1U;
#endif
}

/// Calls visit(first, left) for each register of an array. Only the last one pays for a mask.
template <class Visit>
TAILWISE_INLINE void each_pack(std::size_t size, const Visit& visit) {
  std::size_t i = 0;
  for (; i + kLanes <= size; i += kLanes) visit(i, kLanes);
  if (i < size) visit(i, size - i);
}

/// Each step of a long formula waits for the one before, and the processor cannot see far enough
/// ahead to start on the next register meanwhile. So such a formula is taken in short loops, each
/// over a block of this many registers.
constexpr std::size_t kBlockPacks = 32;

/// Calls visit(first, packs) for each block of an array.
template <class Visit>
TAILWISE_INLINE void in_blocks(std::size_t size, const Visit& visit) {
  for (std::size_t first = 0; first < size; first += kBlockPacks * kLanes) {
    const std::size_t needed = (size - first + kLanes - 1) / kLanes;
    visit(first, needed < kBlockPacks ? needed : kBlockPacks);
  }
}

constexpr double kLn2High = 0.693147180369123816490;  // exact when multiplied by an exponent
constexpr double kLn2Low = 1.90821492927058770002e-10;
constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits

struct Exponential {
  Pack value;     // exp(x)
  Pack less_one;  // exp(x) - 1, accurate near 0
};

/// Relative error under 1e-15. Arguments are clamped to +-700; NaN stays NaN.
TAILWISE_INLINE Exponential exponential(Pack x) {
  x = smaller(all(700), larger(all(-700), x));
  const Pack rounded = x * 1.4426950408889634 + kRounder;
  const Pack whole = rounded - kRounder;
  const Pack r = x - whole * kLn2High - whole * kLn2Low;
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  // Taylor's series, grouped so that the multiplications overlap.
  const Pack low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
  const Pack middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
  const Pack high = (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600);
  const Pack rest = r + r2 * (low + r4 * (middle + r4 * high));
  const Pack power = from_bits((bits(rounded) + 1023) << 52);
  return {power * rest + power, power * rest + (power - 1.0)};
}

/// log(x) for positive normal x. `error` is what rounding took from x, and is used near 1.
TAILWISE_INLINE Pack log(Pack x, Pack error = Pack{}) {
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  const Bits shifted = bits(x) + (0x3ff0000000000000ULL - kRootHalf);
  const Pack whole = from_bits((shifted >> 52) | bits(all(0x1p52))) - (0x1p52 + 1023);
  const Pack fraction = from_bits((shifted & 0x000fffffffffffffULL) + kRootHalf);
  const Pack f = (fraction - 1.0) + (whole == 0.0 ? error : Pack{});
  // log(1 + f) = 2 atanh(s), with |s| < 0.172.
  const Pack s = f / (2.0 + f);
  const Pack z = s * s;
  const Pack z2 = z * z;
  const Pack z4 = z2 * z2;
  const Pack low = (2. / 3 + z * (2. / 5)) + z2 * (2. / 7 + z * (2. / 9));
  const Pack high = (2. / 11 + z * (2. / 13)) + z2 * (2. / 15 + z * (2. / 17));
  const Pack series = z * (low + z4 * (high + z4 * (2. / 19)));
  return whole * kLn2High + (whole * kLn2Low + s * (2.0 + series));
}

TAILWISE_INLINE Pack log1p(Pack x) {
  const Pack y = 1.0 + x;
  return log(y, x - (y - 1.0));
}

/// exp(power * x) and (exp(power * x) - 1) / power, which is x at power 0.
class BoxCox {
 public:
  explicit BoxCox(double power) : power_(power), flat_(power < 1e-100 && power > -1e-100) {
    if (!flat_) inverse_ = 1 / power;
  }
  TAILWISE_INLINE Exponential operator()(Pack x) const {
    if (flat_) return {all(1), x};
    const Exponential e = exponential(power_ * x);
    return {e.value, e.less_one * inverse_};
  }

 private:
  double power_;
  bool flat_;
  double inverse_ = 0;
};

}  // namespace
}  // namespace tailwise::detail
