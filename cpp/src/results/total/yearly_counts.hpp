// How the number of losses differed from one calendar year to the next.
#pragma once

#include <optional>

#include "results/total/severity.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

struct YearlyCounts {
  /// What the counted values are beyond, inside the frame.
  double level;
  double years, mean;
  /// Pearson's statistic over its degrees of freedom: about the counts' variance over their mean.
  double dispersion;
  /// The slope of the counts in the year, in standard errors.
  double trend;

  /// Whether Poisson's law is rejected at 5%.
  bool overdispersed() const;
  Interval range_of_dispersion(double z) const;
};

/// Of the values beyond the retention; or, if they are few, beyond a lower level. Empty unless the
/// dates span at least three years.
std::optional<YearlyCounts> yearly_counts(const View& view, double retention);
/// What those years had in a layer, in their order.
std::vector<double> yearly_totals(const SampleState& data, Layer layer);

}  // namespace tailwise::detail
