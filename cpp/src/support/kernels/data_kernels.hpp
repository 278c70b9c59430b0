// Vector loops over raw values. Compiled once for each instruction set by kernels.cpp.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

inline Scan scan(const double* x, std::size_t size, double sign, double cutoff, std::size_t* index,
                 std::size_t capacity) {
  constexpr std::size_t kBlock = 64;
  constexpr std::size_t kAhead = 512;
  constexpr unsigned kEveryLane = (1U << kLanes) - 1;
  Scan found{0, 0, 0};
  for (std::size_t start = 0; start < size; start += kBlock) {
    const std::size_t count = size - start < kBlock ? size - start : kBlock;
    if (start + kAhead + kBlock <= size) {
      for (std::size_t i = 0; i < kBlock; i += 8) __builtin_prefetch(x + start + kAhead + i);
    }
    std::uint64_t above = 0;
    std::uint64_t finite = 0;
    Bits total{};
    // Most blocks hold nothing of interest, which a cheaper look can tell.
    bool plain = count == kBlock;
    if (plain) {
      Pack highest = all(cutoff);
      Bits odd{};
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kBlock; i += kLanes) {
        const Pack value = load(x + start + i);
        total += bits(value) ^ (bits(value) >> 32);
        highest = larger(sign * value, highest);
        odd |= bits(value - value);  // NOLINT(misc-redundant-expression): NaN unless finite
      }
      plain = (greater(highest, all(cutoff)) | (greater(all(1), from_bits(odd)) ^ kEveryLane)) == 0;
    }
    for (std::size_t i = 0; !plain && i < count; i += kLanes) {
      const Pack value = load(x + start + i, count - i, 0);
      if (count < kBlock) total += bits(value) ^ (bits(value) >> 32);
      above |= std::uint64_t{greater(sign * value, all(cutoff))} << i;
      finite |= std::uint64_t{greater(all(__builtin_inf()), abs(value)) ^ kEveryLane} << i;
    }
    if (count < kBlock) above &= (std::uint64_t{1} << count) - 1;
    // Mixed block by block, so that a change of order shows too.
    std::uint64_t block = 0;
    for (int lane = 0; lane < kLanes; ++lane) block += total[lane];
    found.checksum = (found.checksum ^ (found.checksum >> 29U)) * 0x9e3779b97f4a7c15ULL + block;
    for (; finite != 0; finite &= finite - 1) ++found.not_finite;
    for (; above != 0; above &= above - 1, ++found.above) {
      if (found.above < capacity) {
        index[found.above] = start + static_cast<std::size_t>(__builtin_ctzll(above));
      }
    }
  }
  return found;
}

inline bool has_close_pair(const double* x, std::size_t size, double absolute, double relative) {
  unsigned found = 0;
  each_pack(size > 0 ? size - 1 : 0, [&](std::size_t i, std::size_t left) TAILWISE_INLINED {
    const Pack lower = load(x + i + 1, left, 0);
    const Pack gap = load(x + i, left, 0) - lower;
    found |= greater(gap, all(0)) & greater(larger(relative * abs(lower), all(absolute)), gap);
  });
  return found != 0;
}

inline void days(const std::int64_t* ticks, std::size_t size, double per_day, double* out) {
  each_pack(size, [&](std::size_t i, std::size_t left) TAILWISE_INLINED {
    Bits own{};
    std::memcpy(&own, ticks + i, left * sizeof *ticks);
    // In halves, as only AVX-512 converts whole numbers of this size.
    const Pack high =
        from_bits((own >> 32U) ^ bits(all(0x1p84 + 0x1p63))) - (0x1p84 + 0x1p63 + 0x1p52);
    const Pack whole = high + from_bits((own & 0xffffffffU) | bits(all(0x1p52)));
    store(out + i, left, own == std::uint64_t{1} << 63U ? all(__builtin_nan("")) : whole / per_day);
  });
}

inline TimesSeen look_at_times(const double* x, std::size_t size) {
  constexpr unsigned kEveryLane = (1U << kLanes) - 1;
  unsigned rising = kEveryLane;
  Pack fraction{};
  if (size == 0) return {true, true};
  const auto add_fraction = [&](Pack own) { fraction += abs((own + kRounder) - kRounder - own); };
  add_fraction(all(x[0]));
  each_pack(size - 1, [&](std::size_t i, std::size_t left) TAILWISE_INLINED {
    const Pack own = load(x + i + 1, left, 1);
    rising &= greater(own, load(x + i, left, 0));
    add_fraction(own);
  });
  return {rising == kEveryLane, sum(fraction) == 0};
}

inline void log_gaps(const double* x, std::size_t size, double* out) {
  for (std::size_t i = 0; i < size; i += kLanes) {
    const std::size_t left = size - i;
    const Pack lower = load(x + i + 1, left, 1);
    const Pack step = load(x + i, left, 1) - lower;
    // Neighbours are nearly always close, and then a few terms of 2 atanh(s) are the logarithm.
    const Pack s = 0.5 * step / (lower + 0.5 * step);
    const Pack z = s * s;
    Pack gap = s * (2.0 + z * (2. / 3 + z * (2. / 5 + z * (2. / 7))));
    if ((greater(s, all(0.01)) | greater(all(1e-290), lower)) != 0) {
      const Pack relative = step / lower;
      gap = ((s > 0.01) | (lower < 1e-290)) ? log1p(relative) : gap;
      for (int lane = 0; lane < kLanes; ++lane) {
        if (relative[lane] > 1e300)
          gap[lane] = __builtin_log(x[i + lane]) - __builtin_log(lower[lane]);
      }
    }
    store(out + i, left, gap);
  }
}

inline void logs(double* x, std::size_t size) {
  for (std::size_t i = 0; i < size; i += kLanes) {
    const Pack values = load(x + i, size - i, 1);
    // Scaled up first where they are too small for the exponent to be read off.
    const auto tiny = values < 0x1p-1000;
    const Pack found = log(tiny ? values * 0x1p100 : values);
    store(x + i, size - i, tiny ? found - 100 * (kLn2High + kLn2Low) : found);
  }
}

inline void log1ps(double* x, std::size_t size) {
  each_pack(size, [&](std::size_t i, std::size_t left)
                      TAILWISE_INLINED { store(x + i, left, log1p(load(x + i, left, 0))); });
}

inline void exps(double* x, std::size_t size) {
  each_pack(size, [&](std::size_t i, std::size_t left) TAILWISE_INLINED {
    store(x + i, left, exponential(load(x + i, left, 0)).value);
  });
}

inline void expm1s(double* x, std::size_t size) {
  each_pack(size, [&](std::size_t i, std::size_t left) TAILWISE_INLINED {
    store(x + i, left, exponential(load(x + i, left, 0)).less_one);
  });
}

// Two recurrences in T_2, over the even and the odd polynomials, halve the wait on each step.
template <class Number, class Visit>
TAILWISE_INLINE void each_chebyshev(Number one, Number u, const Visit& visit) {
  const Number twice_second = 4.0 * u * u - 2.0;
  Number even = one, odd = u, even_before = 0.5 * twice_second * one, odd_before = u;
#pragma GCC unroll 8
  for (std::size_t m = 0; m < kPanelNodes; m += 2) {
    visit(m, even);
    visit(m + 1, odd);
    const Number next_even = twice_second * even - even_before;
    const Number next_odd = twice_second * odd - odd_before;
    even_before = even, odd_before = odd;
    even = next_even, odd = next_odd;
  }
}

inline void node_weights(const double* x, std::size_t size, double centre, double half_width,
                         const double* lagrange, double* weights) {
  const double inverse = 1 / half_width;
  double sums[kPanelNodes];  // NOLINT(*-avoid-c-arrays)
  if (size == 1) {
    each_chebyshev(1.0, (*x - centre) * inverse, [&](std::size_t m, double t) { sums[m] = t; });
  } else {
    Pack totals[kPanelNodes] = {};  // NOLINT(*-avoid-c-arrays)
    for (std::size_t i = 0; i < size; i += kLanes) {
      each_chebyshev(present(size - i), (load(x + i, size - i, centre) - centre) * inverse,
                     [&](std::size_t m, Pack t) TAILWISE_INLINED { totals[m] += t; });
    }
    sum_each(totals, kPanelNodes, sums);
  }
  for (int node = 0; node < kPanelNodes; node += kLanes) {
    Pack added{};
#pragma GCC unroll 16
    for (std::size_t m = 0; m < kPanelNodes; ++m)
      added += sums[m] * load(lagrange + m * kPanelNodes + node);
    store(weights + node, load(weights + node) + added);
  }
}

}  // namespace
}  // namespace tailwise::detail
