// The data's own law, which answers below a model's threshold.
#pragma once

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
};

}  // namespace tailwise::detail
