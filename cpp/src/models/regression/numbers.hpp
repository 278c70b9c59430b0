// Columns of numbers, and the few things that the regressions do to whole ones.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "support/kernels/kernels.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail::regression {

using Numbers = std::vector<double>;

template <class Function>
Numbers for_rows(std::size_t size, const Function& f) {
  Numbers found(size);
  for (std::size_t i = 0; i < size; ++i) found[i] = f(i);
  return found;
}

inline Numbers exps_of(Numbers values) {
  kernels().exps(values.data(), values.size());
  return values;
}

inline double total(const Numbers& x) { return std::accumulate(x.begin(), x.end(), 0.0); }

inline double dot(const Numbers& a, const Numbers& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The mean over its standard error.
inline double t_statistic(const Numbers& values) {
  const double sum = total(values);
  double squares = 1e-300;
  for (const double x : values) squares += square(x - sum / static_cast<double>(values.size()));
  return sum / std::sqrt(squares);
}

/// The value that this share of them lies under. There must be some, and none NaN.
inline double quantile_of(Numbers values, double share) {
  const auto rank =
      static_cast<std::size_t>(std::lround((1 - share) * static_cast<double>(values.size() - 1)));
  kernels().sort(values.data(), values.size(), rank, rank + 1);
  return values[rank];
}

/// At most so many, at equal steps.
inline std::vector<std::size_t> evenly(const std::vector<std::size_t>& rows, std::size_t most) {
  std::vector<std::size_t> some(std::min(most, rows.size()));
  for (std::size_t i = 0; i < some.size(); ++i)
    some[i] = rows[(2 * i + 1) * rows.size() / (2 * some.size())];
  return some;
}

/// What moving a level takes off the quantile loss, for a value that lay `residual` above it. It
/// is as exact for a gross value as for any other.
inline double loss_saved(double residual, double move, double probability) {
  const double near = std::min(std::max(residual, std::min(move, 0.0)), std::max(move, 0.0));
  return std::max(near, 0.0) - std::max(near - move, 0.0) - probability * move;
}

}  // namespace tailwise::detail::regression
