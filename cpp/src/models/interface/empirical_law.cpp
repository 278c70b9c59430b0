#include "models/interface/empirical_law.hpp"

#include <algorithm>

#include "data/censoring/survival.hpp"

namespace tailwise::detail {

double EmpiricalLaw::effective_n(double p) const {
  const auto survival = survival_of(state_of(sample));
  return survival ? survival->effective_n(p) : n();
}

Interval wilson_interval(double p, double n, double z) {
  const double spread = z * z / n;
  const double centre = (p + spread / 2) / (1 + spread);
  const double half = std::sqrt(spread * (p * (1 - p) + spread / 4)) / (1 + spread);
  return {centre - half, centre + half};
}

double EmpiricalLaw::level(double p) const {
  if (const auto survival = survival_of(state_of(sample)))
    return survival->values()[survival->rank_at(p)];
  // The allowance keeps p = j / n on the j-th step whichever way it was rounded.
  const auto rank =
      static_cast<std::size_t>(std::clamp(p * n() + std::min(1e-14 * p * n(), 0.01), 0.0, n() - 1));
  return state_of(sample).value_at(left_out.rank_among_all(rank));
}

double EmpiricalLaw::probability(double x) const {
  if (const auto survival = survival_of(state_of(sample))) return survival->beyond(x);
  const std::size_t above = state_of(sample).count_above(x);
  return static_cast<double>(above - left_out.before(above)) / n();
}

}  // namespace tailwise::detail
