// Quicksort on vector registers: a branch-free partition in place, and a bitonic network for the
// short ranges it leaves. The order is descending, and the values must not be NaN.
#pragma once

#include <cstdlib>
#include <utility>

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays)

#if defined(__AVX2__)
/// For each comparison mask, the 32-bit lanes that bring the set doubles to the front.
struct Arrangements {
  alignas(16) unsigned char order[1U << kLanes][2 * kLanes] = {};
  constexpr Arrangements() {
    for (unsigned mask = 0; mask < 1U << kLanes; ++mask) {
      unsigned to = 0;
      for (unsigned pass = 0; pass < 2; ++pass) {
        for (unsigned lane = 0; lane < kLanes; ++lane) {
          if ((mask >> lane & 1U) == pass) continue;
          order[mask][to++] = static_cast<unsigned char>(2 * lane);
          order[mask][to++] = static_cast<unsigned char>(2 * lane + 1);
        }
      }
    }
  }
};
constexpr Arrangements kArrangements;
#endif

/// Moves the lanes in `mask` to the front and returns how many they are.
TAILWISE_INLINE std::size_t arrange(Pack& x, unsigned mask) {
#if defined(__AVX2__)
  const auto* order = reinterpret_cast<const __m128i*>(kArrangements.order[mask]);
#if defined(__AVX512F__)
  const __m512i lanes = _mm512_maskz_cvtepu8_epi32(0xffff, _mm_load_si128(order));
  x = _mm512_castps_pd(_mm512_maskz_permutexvar_ps(0xffff, lanes, _mm512_castpd_ps(x)));
#else
  const __m256i lanes = _mm256_cvtepu8_epi32(_mm_loadl_epi64(order));
  x = _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(x), lanes));
#endif
  return static_cast<std::size_t>(__builtin_popcount(mask));
#else
  const Bits swap = Bits{} - static_cast<std::uint64_t>(mask == 2);
  x = from_bits(bits(x) ^ (swap & (bits(x) ^ bits(__builtin_shufflevector(x, x, 1, 0)))));
  return (mask & 1U) + (mask >> 1U);
#endif
}

inline std::size_t filter(const double* x, std::size_t size, double sign, double cutoff,
                          double* out, std::size_t capacity) {
  std::size_t count = 0;
  const auto take = [&](Pack value) TAILWISE_INLINED {
    const std::size_t above = arrange(value, greater(value, all(cutoff)));
    store(out + count, value);
    count += above;
  };
  std::size_t i = 0;
  for (; i + kLanes <= size && count <= capacity; i += kLanes) take(sign * load(x + i));
  if (i < size && count <= capacity) take(sign * load(x + i, size - i, __builtin_nan("")));
  return count;
}

constexpr std::size_t kUnroll = 4;
constexpr std::size_t kStride = kUnroll * kLanes;

/// Moves the values above the pivot to the front and counts them. Needs size >= 2 kStride.
inline std::size_t partition(double* x, std::size_t size, double pivot) {
  // Both ends are set aside, so that a whole register can always be written at either.
  double aside[3 * kStride];
  std::memcpy(aside, x, kStride * sizeof(double));
  std::memcpy(aside + kStride, x + size - kStride, kStride * sizeof(double));
  double* low = x;
  double* high = x + size;
  const double* from = low + kStride;
  const double* to = high - kStride;
  const auto put = [&](Pack value) {
    const std::size_t above = arrange(value, greater(value, all(pivot)));
    store(low, value);
    store(high - kLanes, value);
    low += above;
    high -= kLanes - above;
  };
  while (to - from >= static_cast<std::ptrdiff_t>(kStride)) {
    const bool left = from - low <= high - to;
    const double* source = left ? from : to - kStride;
    from += left ? kStride : 0;
    to -= left ? 0 : kStride;
    Pack values[kUnroll];
    for (std::size_t i = 0; i < kUnroll; ++i) values[i] = load(source + i * kLanes);
    for (const Pack value : values) put(value);
  }
  std::memcpy(aside + 2 * kStride, from, kStride * sizeof(double));
  std::size_t waiting = 2 * kStride + static_cast<std::size_t>(to - from);
  while (waiting % kLanes != 0) {
    const double value = aside[--waiting];
    *low = high[-1] = value;
    low += static_cast<int>(value > pivot);
    high -= static_cast<int>(!(value > pivot));
  }
  for (std::size_t i = 0; i < waiting; i += kLanes) put(load(aside + i));
  return static_cast<std::size_t>(low - x);
}

/// Orders each element i with element i ^ Mask. Element i is lane i / Rows of row i % Rows, so
/// that the frequent short strides need no shuffle.
template <int Rows, int Mask, int... Lane>
TAILWISE_INLINE void exchange(Pack (&rows)[Rows], std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int kAcross = Mask / Rows;
  constexpr int kTopBit = kAcross >= 4 ? 4 : kAcross >= 2 ? 2 : 1;
  Pack next[Rows];
#pragma GCC unroll 16
  for (int r = 0; r < Rows; ++r) {
    const int other = r ^ (Mask % Rows);
    const Pack partner = __builtin_shufflevector(rows[other], rows[other], (Lane ^ kAcross)...);
    const Pack high = larger(rows[r], partner);
    const Pack low = smaller(rows[r], partner);
    if constexpr (kAcross == 0) {
      next[r] = r < other ? high : low;
    } else {
      next[r] = __builtin_shufflevector(high, low, ((Lane & kTopBit) ? kLanes + Lane : Lane)...);
    }
  }
#pragma GCC unroll 16
  for (int r = 0; r < Rows; ++r) rows[r] = next[r];
}

template <int Rows, int Run = 2, int Stride = Run>
TAILWISE_INLINE void bitonic(Pack (&rows)[Rows]) {
  exchange<Rows, Stride == Run ? Run - 1 : Stride / 2>(rows,
                                                       std::make_integer_sequence<int, kLanes>());
  if constexpr (Stride > 2) {
    bitonic<Rows, Run, Stride / 2>(rows);
  } else if constexpr (Run < Rows * kLanes) {
    bitonic<Rows, 2 * Run>(rows);
  }
}

/// From that order to the order in memory, by one perfect shuffle for each doubling of Rows.
template <int Rows, int Left = Rows, int... Lane>
TAILWISE_INLINE void transpose(Pack (&rows)[Rows], std::integer_sequence<int, Lane...> lanes) {
  Pack next[Rows];
#pragma GCC unroll 8
  for (int r = 0; r < Rows / 2; ++r) {
    const Pack a = rows[r];
    const Pack b = rows[r + Rows / 2];
    next[2 * r] = __builtin_shufflevector(a, b, (Lane / 2 + Lane % 2 * kLanes)...);
    next[2 * r + 1] = __builtin_shufflevector(a, b, ((Lane + kLanes) / 2 + Lane % 2 * kLanes)...);
  }
#pragma GCC unroll 16
  for (int r = 0; r < Rows; ++r) rows[r] = next[r];
  if constexpr (Left > 2) transpose<Rows, Left / 2>(rows, lanes);
}

constexpr std::size_t kShort = std::size_t{16} * kLanes;

template <int Rows = 16>
void sort_short(const double* x, std::size_t size, double* out) {
  if constexpr (Rows > 2) {
    if (size <= Rows * kLanes / 2) return sort_short<Rows / 2>(x, size, out);
  }
  Pack rows[Rows];
#pragma GCC unroll 16
  for (std::size_t r = 0; r < Rows; ++r) {
    const std::size_t start = r * kLanes < size ? r * kLanes : size;
    rows[r] = load(x + start, size - start, -__builtin_inf());
  }
  bitonic<Rows>(rows);
  transpose<Rows>(rows, std::make_integer_sequence<int, kLanes>());
#pragma GCC unroll 16
  for (std::size_t r = 0; r < Rows; ++r) {
    const std::size_t start = r * kLanes < size ? r * kLanes : size;
    store(out + start, size - start, rows[r]);
  }
}

/// As `partition`, into another array, which spares it all its branches. Needs size > 2 kLanes.
TAILWISE_INLINE std::size_t partition_into(const double* x, std::size_t size, double pivot,
                                           double* out) {
  const std::size_t odd = size % kLanes;
  std::size_t low = 0;
  std::size_t high = size - kLanes;
  const auto put = [&](Pack value, std::size_t spare) TAILWISE_INLINED {
    const std::size_t above = arrange(value, greater(value, all(pivot)));
    store(out + low, value);
    store(out + high, value);
    low += above - spare;
    high += above - kLanes;
  };
  put(present(odd) > 0.0 ? load(x) : all(__builtin_inf()), kLanes - odd);
#pragma GCC unroll 2
  for (std::size_t i = odd; i < size; i += kLanes) put(load(x + i), 0);
  return low;
}

/// Near the median: that of several medians of three.
TAILWISE_INLINE double quick_pivot(const double* x, std::size_t size) {
  Pack rows[2];
  for (std::size_t i = 0; i < 2; ++i) {
    const Pack a = load(x + i * size / 6);
    const Pack b = load(x + (i + 2) * size / 6);
    const Pack c = load(x + (i + 4) * size / 6);
    rows[i] = larger(smaller(a, b), smaller(larger(a, b), c));
  }
  bitonic<2>(rows);
  return rows[0][kLanes / 2];
}

inline void quicksort(double* x, std::size_t size, std::size_t from, std::size_t to, int levels,
                      bool in_place);

/// So many values and as much spare room fit in the first cache.
constexpr std::size_t kCached = 2048;

/// Goes to and fro between `x` and `spare`, and ends in `out`, which is one of them.
[[gnu::noinline]] inline void sort_cached(double* x, double* spare, double* out, std::size_t size) {
  while (size > kShort) {
    const double pivot = quick_pivot(x, size);
    const std::size_t above = pivot < __builtin_inf() ? partition_into(x, size, pivot, spare) : 0;
    if (above < size / 16 || above > size - size / 16) {  // ties, or bad luck
      if (out != x) std::memcpy(out, x, size * sizeof *x);
      return quicksort(out, size, 0, size, 40, true);
    }
    sort_cached(spare, x, out, above);
    double* const next = spare + above;
    spare = x + above;
    x = next;
    out += above;
    size -= above;
  }
  sort_short(x, size, out);
}

[[gnu::noinline]] inline void sort_whole(double* x, std::size_t size) {
  alignas(64) double spare[kCached];
  sort_cached(x, spare, x, size);
}

inline void quicksort(double* x, std::size_t size, std::size_t from, std::size_t to, int levels,
                      bool in_place) {
  while (size > kShort && from < to) {
    if (!in_place && size <= kCached && from == 0 && to == size) return sort_whole(x, size);
    if (--levels == 0) {  // input built to defeat the pivots must not take quadratic time
      return std::qsort(x, size, sizeof(double), [](const void* a, const void* b) {
        const double first = *static_cast<const double*>(a);
        const double second = *static_cast<const double*>(b);
        return static_cast<int>(first < second) - static_cast<int>(first > second);
      });
    }
    double few[16];
    for (std::size_t i = 0; i < 16; ++i) few[i] = x[(2 * i + 1) * size / 32];
    sort_short<16 / kLanes>(few, 16, few);
    const double pivot = few[8];
    std::size_t above = partition(x, size, pivot);
    if (above == 0) {  // the pivot is the largest value, so its ties are already in order
      above = partition(x, size, __builtin_nextafter(pivot, -__builtin_inf()));
    } else if (from < above) {
      quicksort(x, above, from, to < above ? to : above, levels, in_place);
    }
    x += above;
    size -= above;
    from = from > above ? from - above : 0;
    to = to > above ? to - above : 0;
  }
  if (from < to && size > 1) sort_short(x, size, x);
}

inline void sort(double* x, std::size_t size, std::size_t from, std::size_t to) {
  quicksort(x, size, from, to, 80, false);
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace tailwise::detail
