// The data's own law, which answers below a model's threshold.
#pragma once

#include "data/censoring/survival.hpp"
#include "data/sample/ranks.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

/// For a share p of n values.
Interval wilson_interval(double p, double n, double z);

/// The empirical distribution, less the values that the fit left out; or the product-limit
/// estimate.
struct EmpiricalLaw {
  const Sample& sample;
  const Ranks& left_out;

  double n() const { return static_cast<double>(sample.n() - left_out.size()); }
  /// As many exact values as would say as much about this probability.
  double effective_n(double p) const;
  Interval range_of(double p, double z) const { return wilson_interval(p, effective_n(p), z); }
  double level(double p) const;
  double probability(double x) const;

  /// Calls visit(value, its probability) for the values beyond a level, the most extreme first.
  /// Throws DataError if some of them may have been let go.
  template <class Visit>
  void each_beyond(double x, const Visit& visit) const {
    const SampleState& data = state_of(sample);
    const auto survival = survival_of(data);
    const std::size_t above = data.count_above(x);
    const Top top = survival ? data.top(above) : data.ranked(above);
    for (std::size_t j = 0, next = 0; left_out.rank_among_all(j) < top.size; j = next) {
      const std::size_t rank = left_out.rank_among_all(j);
      next = top.runs ? top.end_of_ties(rank) - left_out.before(top.end_of_ties(rank)) : j + 1;
      visit(top[rank], survival ? survival->mass(j) : static_cast<double>(next - j) / n());
    }
  }
};

}  // namespace tailwise::detail
