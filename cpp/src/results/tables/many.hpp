// fit_many. Pooling comes in steps, so that the series need not all be in one place.
#pragma once

#include <cstddef>
#include <functional>

#include "adapters/pooled/pool.hpp"
#include "models/parametric/tuning.hpp"
#include "tailwise/table.hpp"

namespace tailwise::detail {

struct Many {
  std::size_t count;
  std::function<Sample(std::size_t)> series;
  Method method;
  FitOptions options;
  Tuning tuning{};
};

/// A series that has no estimate offers nothing, and keeps its place.
Lent lent_by(const Many& many);
/// Each on its own if `pool` is null. Otherwise that has an entry for each.
Table fit_batch(const Many& many, const Pool* pool);
/// Pooled if the options say so.
Table fit_all(const Many& many);

}  // namespace tailwise::detail
