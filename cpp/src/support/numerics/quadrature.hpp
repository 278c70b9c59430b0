// Numerical integration and inversion.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>

namespace tailwise::detail {

/// The trapezoid rule after the change s = exp(u - exp(-u)), which suits integrands on
/// (0, infinity) that fall off exponentially. Nodes ascend; 40 of them reach s = 90.
struct HalfLine {
  static constexpr std::size_t kNodes = 160;
  std::array<double, kNodes> at;
  std::array<double, kNodes> weight;

  /// How many nodes it takes to pass s = reach, as a whole number of vector registers.
  std::size_t count(double reach) const;
};
const HalfLine& half_line();

/// Adaptive Gauss-Legendre integration, to an absolute tolerance or 1e-10 of the result.
double integrate(const std::function<double(double)>& f, double from, double to, double tolerance);

/// The s >= 0 at which a rising function reaches `value`; infinite if it never does.
double invert_rising(const std::function<double(double)>& f, double value);

constexpr std::size_t kExactRanks = 5000;

/// Calls visit(rank, count) so that the sum of count * g(rank) is that of a smooth g over the
/// ranks 1..k: exactly up to k = kExactRanks, and beyond by the midpoint rule on fewer groups.
template <class Visit>
void over_ranks(std::size_t k, const Visit& visit) {
  for (std::size_t first = 1; first <= k;) {
    const std::size_t room = first < k - first ? first : k - first;
    const std::size_t count = k <= kExactRanks ? 1 : 1 + room / 24;
    visit(static_cast<double>(first) + static_cast<double>(count - 1) / 2,
          static_cast<double>(count));
    first += count;
  }
}

}  // namespace tailwise::detail
