// The matrix product beneath a regression's Gram matrix and its Cholesky factor, since Eigen's own
// is compiled for the baseline instructions only; and the sum over a booster's trees.
#pragma once

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays): see kernels.hpp.
template <std::size_t Packs>
TAILWISE_INLINE void add_tile(const Factors& in, std::size_t column, double factor, double* out) {
  Pack sums[kProductRows][Packs] = {};
  for (std::size_t step = 0; step < in.depth; ++step) {
    const double* left = in.left + step * in.stride;
    for (std::size_t j = 0; j < Packs; ++j) {
      const Pack right = load(in.right + step * in.stride + column + j * kLanes);
      for (std::size_t i = 0; i < kProductRows; ++i) sums[i][j] += left[i] * right;
    }
  }
  for (std::size_t i = 0; i < kProductRows; ++i) {
    for (std::size_t j = 0; j < Packs; ++j) {
      double* at = out + i * in.stride + column + j * kLanes;
      store(at, load(at) + factor * sums[i][j]);
    }
  }
}

using Singles = float __attribute__((vector_size(8 * kLanes)));
constexpr std::size_t kSingles = 2 * std::size_t{kLanes};

/// Each tree's one open leaf is picked by three rounds of choosing between two.
TAILWISE_INLINE Singles open_leaves(const std::uint8_t* open, const float* leaves) {
  using Words = std::int32_t __attribute__((vector_size(8 * kLanes)));
#if defined(__AVX512F__)
  const auto bits = reinterpret_cast<Words>(
      _mm512_maskz_cvtepu8_epi32(0xffff, _mm_loadu_si128(reinterpret_cast<const __m128i*>(open))));
#elif defined(__AVX2__)
  const auto bits = reinterpret_cast<Words>(
      _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(open))));
#else
  const Words bits{open[0], open[1], open[2], open[3]};
#endif
  Singles own[kTreeLeaves];
  for (std::size_t i = 0; i < kTreeLeaves; ++i)
    std::memcpy(&own[i], leaves + i * kTreesAtOnce, sizeof own[i]);
  for (std::size_t i = 0; i < 4; ++i) own[i] = (bits & 0xf0) == 0 ? own[i] : own[i + 4];
  for (std::size_t i = 0; i < 2; ++i) own[i] = (bits & 0xcc) == 0 ? own[i] : own[i + 2];
  return (bits & 0xaa) == 0 ? own[0] : own[1];
}

template <std::size_t Groups>
TAILWISE_INLINE void add_leaves(const std::uint8_t* const* open, std::size_t lists,
                                const float* leaves, std::size_t first, Singles* sums) {
  using Bytes = std::uint8_t __attribute__((vector_size(kTreesAtOnce)));
  Bytes left[Groups];
  for (Bytes& one : left) one = ~Bytes{};
  for (std::size_t j = 0; j < lists; ++j) {
    for (std::size_t group = 0; group < Groups; ++group) {
      Bytes own;
      std::memcpy(&own, open[j] + first + group * kTreesAtOnce, sizeof own);
      left[group] &= own;
    }
  }
  for (std::size_t group = 0; group < Groups; ++group) {
    const auto* own = reinterpret_cast<const std::uint8_t*>(&left[group]);
    for (std::size_t i = 0; i < kTreesAtOnce; i += kSingles)
      sums[i / kSingles] +=
          open_leaves(own + i, leaves + (first + group * kTreesAtOnce) * kTreeLeaves + i);
  }
}

/// The order of the additions is the same at every vector level.
inline double sum_of_leaves(const std::uint8_t* const* open, std::size_t lists, const float* leaves,
                            std::size_t trees) {
  Singles sums[kTreesAtOnce / kSingles] = {};
  std::size_t first = 0;
  for (; first + 4 * kTreesAtOnce <= trees; first += 4 * kTreesAtOnce)
    add_leaves<4>(open, lists, leaves, first, sums);
  for (; first < trees; first += kTreesAtOnce) add_leaves<1>(open, lists, leaves, first, sums);
  float all[kTreesAtOnce];
  std::memcpy(all, sums, sizeof all);
  for (std::size_t half = kTreesAtOnce / 2; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) all[i] += all[i + half];
  }
  return all[0];
}
// NOLINTEND(*-avoid-c-arrays)

inline void add_products(const Factors& in, double factor, double* out) {
  constexpr std::size_t kPacks = kLanes == 8 ? 4 : 2;  // as many as the registers hold
  std::size_t column = 0;
  for (; column + kPacks * kLanes <= in.width; column += kPacks * kLanes)
    add_tile<kPacks>(in, column, factor, out);
  for (; column < in.width; column += kLanes) add_tile<1>(in, column, factor, out);
}

}  // namespace
}  // namespace tailwise::detail
