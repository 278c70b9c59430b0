// The prior for yearly maxima. bench/calibration/maxima.py fits it to real gauges, and writes it
// here.
#pragma once

namespace tailwise::detail {

struct Tuning {
  /// The mean and the standard deviation of the shape.
  double shape = 0.101;
  double shape_spread = 0.158;
  /// Raises the scale by about this over the count of years, since short records miss great floods.
  double lift = 2.13;
};

}  // namespace tailwise::detail
