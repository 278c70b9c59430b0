// Finds the most extreme values of an array without sorting it, copying it or changing it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "support/kernels/kernels.hpp"
#include "support/numerics/buffer.hpp"
#include "tailwise/execution.hpp"

namespace tailwise::detail {

/// An array in which NaN marks an omitted value. Extreme means large after multiplying by sign.
struct Column {
  const double* x;
  std::size_t size;
  std::size_t present;
  double sign;
  /// Set for a borrowed array: any read that finds another checksum throws DataError.
  std::optional<std::uint64_t> checksum{};

  double facing_up(std::size_t row) const { return sign * x[row]; }
  Scan scan(double cutoff, std::size_t* index = nullptr, std::size_t capacity = 0) const;
};

/// Brings the largest `count` of the first `size` values to the front, descending.
void sort_first(Buffer<double>& values, std::size_t size, std::size_t count,
                const Execution& execution);

/// The `count` most extreme values times the sign, descending.
Buffer<double> top_values(const Column& column, std::size_t count, const Execution& execution);

/// Their indices, ascending. Among ties the earliest win.
Buffer<std::size_t> top_indices(const Column& column, std::size_t count);

}  // namespace tailwise::detail
