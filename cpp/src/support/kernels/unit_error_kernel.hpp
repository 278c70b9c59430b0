// The vector loop over the cells of a tail that may hold rows in a wrong unit. The model is in
// models/automatic/unit_errors.cpp.
#pragma once

#include <utility>

#include "support/kernels/kernels.hpp"
#include "support/kernels/pack.hpp"

namespace tailwise::detail {
namespace {  // NOLINT(*-namespaces,*-header*,cert-dcl59-cpp)

// NOLINTBEGIN(*-avoid-c-arrays)

/// The last lane of `before`, and then all but the last of `x`.
template <int... Lane>
TAILWISE_INLINE Pack lagged(Pack before, Pack x, std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(before, x, (Lane + kLanes - 1)...);
}

inline void unit_errors(const UnitCells& cells, const UnitTerms& terms, double* sums,
                        double* chances) {
  const double bend = terms.bend;
  const double unbend = bend < 1e-100 && bend > -1e-100 ? 0 : 1 / bend;
  const double per_scale = 1 / terms.scale;
  const BoxCox box_cox(bend);
  Pack totals[kUnitParts]{};
  Pack above[4]{};  // the survival function's derivatives, and then itself
  in_blocks(cells.size, [&](std::size_t first, std::size_t packs) TAILWISE_INLINED {
    Pack past[kBlockPacks], y[kBlockPacks], bent[kBlockPacks], beyond[kBlockPacks];
    Pack ratios[kBlockPacks];
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes) {
      past[p] = load(cells.past + i, cells.size - i, 0) * per_scale;
      y[p] = log1p(past[p]);
    }
    for (std::size_t p = 0; p < packs; ++p) bent[p] = box_cox(y[p]).less_one;
    for (std::size_t p = 0; p < packs; ++p) beyond[p] = exponential(-terms.rate * bent[p]).value;
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes) {
      const std::size_t left = cells.size - i;
      const Pack steep = 1.0 + bend * bent[p];
      const Pack by_bend =
          abs(bend * y[p]) < 1e-4 ? 0.5 * y[p] * y[p] : (y[p] * steep - bent[p]) * unbend;
      const Pack by_scale = steep * (past[p] / (1.0 + past[p]) * (per_scale - 1));
      const Pack factors[4] = {terms.rate * bent[p], -terms.rate * by_bend, -terms.rate * by_scale,
                               all(1)};
      Pack inside[4];
      for (int j = 0; j < 4; ++j) {
        const Pack here = factors[0] < 200.0 ? beyond[p] * factors[j] : Pack{};
        inside[j] = here - lagged(above[j], here, std::make_integer_sequence<int, kLanes>());
        above[j] = here;
      }
      const Pack count = load(cells.count + i, left, 1);
      const Pack wrong = terms.share * load(cells.landing + i, left, 0);
      const Pack mean = present(left) > 0.0 ? terms.sound * inside[3] + wrong + 1e-100 : all(1);
      const Pack over = present(left) / mean;
      const Pack slopes[4] = {terms.sound * inside[0] * over, terms.sound * inside[1] * over,
                              terms.sound * inside[2] * over,
                              (wrong - terms.landed * inside[3]) * over};
      ratios[p] = present(left) > 0.0 ? count * over : all(1);
      totals[0] += mean > 0.0 ? mean - count : all(__builtin_nan(""));
      for (int j = 0, at = 5; j < 4; ++j) {
        totals[1 + j] += (mean - count) * slopes[j];
        for (int m = 0; m <= j; ++m) totals[at++] += 0.5 * (count + mean) * slopes[j] * slopes[m];
      }
      if (chances != nullptr) store(chances + i, left, wrong * over);
    }
    for (std::size_t p = 0, i = first; p < packs; ++p, i += kLanes)
      totals[0] += load(cells.count + i, cells.size - i, 0) * log(ratios[p]);
  });
  sum_each(totals, kUnitParts, sums);
}

// NOLINTEND(*-avoid-c-arrays)

}  // namespace
}  // namespace tailwise::detail
