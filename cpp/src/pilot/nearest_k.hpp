// The default rule for k: that at which a method's far levels lie nearest the pilot's.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "automatic/fan.hpp"
#include "threshold/rules.hpp"

namespace tailwise::detail {

/// Measures how far curves lie from the pilot's, at one depth.
class Yardstick {
 public:
  /// `low` and `high` are the ends of the pilot's 95% interval.
  Yardstick(const TailCurve& centre, const TailCurve& low, const TailCurve& high, double depth);

  /// In widths of that interval, on the scale of logs of distances from the pilot's threshold.
  double offset(const TailCurve& curve) const;

 private:
  double logs(double level) const;

  double depth_;
  double origin_;
  double unit_;
  double width_;
};

struct Candidates {
  /// The k that have an estimate.
  std::vector<std::size_t> best_first;
  /// Those that were tried, in rising order.
  std::vector<std::size_t> tried;
};

Candidates nearest_k(const Unsettled& fit, const Fan& pilot, const Execution& execution);
std::string reason_for(std::size_t k, const Candidates& found, const Request& request);

}  // namespace tailwise::detail
