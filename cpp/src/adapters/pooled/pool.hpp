// From what the series offer to what each borrows.
#pragma once

#include <vector>

#include "adapters/pooled/borrowed.hpp"
#include "adapters/pooled/lent.hpp"
#include "tailwise/pooling.hpp"

namespace tailwise::detail {

struct Pool {
  Pooling summary{};
  /// One for each offer.
  std::vector<Borrowed> borrowed{};
};

Pool pool_of(const Lent& lent, unsigned threads);

/// What these rows borrow. Its odd rows count from the first of them.
Pool part_of(const Pool& pool, std::size_t first, std::size_t count);

template <class Io>
void describe(Io& io, Pooling& p) {
  io(p.series, p.effective_series, p.relative, p.odd);
  for (Pooled* one : {&p.shape, &p.dispersion}) io(one->centre, one->spread, one->weight);
}

}  // namespace tailwise::detail
