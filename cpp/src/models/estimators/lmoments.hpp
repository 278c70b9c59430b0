// Estimates by L-moments (Hosking, 1990).
#pragma once

#include <array>
#include <cstddef>
#include <optional>

namespace tailwise::detail {

/// The first three sample L-moments of values in descending order.
std::array<double, 3> lmoments(const double* descending, std::size_t size);

struct ExtremeLaw {
  double gamma, location, scale;
};

/// The GEV that has them, or with a fixed shape the first two. Its scale is NaN if there is none.
ExtremeLaw gev_with(const std::array<double, 3>& moments, std::optional<double> gamma);

}  // namespace tailwise::detail
