// How deep into a sample a method can go.
#pragma once

#include "models/estimators/estimator.hpp"

namespace tailwise::detail {

/// The largest k that the sample allows this method.
std::size_t largest_k(const SampleState& sample, const Traits& traits);
/// The top k + 1 values, or a DataError that says which k would do.
Top top_for(const SampleState& sample, const Traits& traits, std::size_t k, unsigned threads = 1);
/// Throws DataError if the method would need more counted values than can be written out.
void check_runs(const SampleState& sample, const Traits& traits, std::size_t k);

}  // namespace tailwise::detail
