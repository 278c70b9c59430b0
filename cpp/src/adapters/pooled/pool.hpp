// From the likelihoods of the sites to a prior for each.
#pragma once

#include <vector>

#include "adapters/pooled/regional_data.hpp"
#include "models/interface/model.hpp"
#include "models/parametric/tuning.hpp"
#include "tailwise/pooling.hpp"

namespace tailwise::detail {

struct Pool {
  Pooling summary{};
  /// One for each site.
  std::vector<PooledPrior> priors{};
};

Pool pool_of(const RegionalData& regional, unsigned threads);

/// The priors of these rows. Its odd rows count from the first of them.
Pool part_of(const Pool& pool, std::size_t first, std::size_t count);

template <class Io>
void describe(Io& io, Pooling& p) {
  io(p.series, p.effective_series, p.relative, p.odd);
  for (Pooled* one : {&p.shape, &p.dispersion}) io(one->centre, one->spread, one->weight);
}

/// Both throw as a fit does.
void add_site(const Plan& given, const Execution& execution, RegionalData& regional);
Fitted fit_in_pool(const Plan& plan, PooledPrior prior, const Execution& execution,
                   const Tuning& tuning);

}  // namespace tailwise::detail
