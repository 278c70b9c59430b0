// Fits the drifting tail to sound values.
#pragma once

#include <cstddef>

#include "data/sample/sample_state.hpp"
#include "models/automatic/confidence_band.hpp"
#include "support/kernels/drift.hpp"

namespace tailwise::detail {

/// A pile-up that ends the data, as a policy limit or a dry river makes.
struct Pile {
  /// 0 if there is none.
  std::size_t count = 0;
  /// How many values lie just past it all the same.
  std::size_t stragglers = 0;

  /// Whether it is too large to be a chance heap on a round number.
  bool sure() const { return count >= 10; }
  std::size_t end() const { return stragglers + count; }
};

Pile pile_of(const Top& top);

/// The ranks and depths at which the automatic fit works, and all that follows from them alone.
const RankGrid& rank_grid();

/// Once the cells are filled, sets what a large sample adds to them. It leaves a small one alone.
void fit_origin(const Top& window, DriftInput& in);

/// How many values the automatic fit uses at most, unless it is told to or they pile up.
constexpr std::size_t kDeepestDrift = 16384;

/// `window` ends with the threshold. Throws FitError if ties leave too little above it.
/// Without `upper_end`, the band serves only for its centre and its lower end, and comes sooner.
ConfidenceBand fit_drift(const Top& window, const Pile& pile, bool upper_end = true);

}  // namespace tailwise::detail
