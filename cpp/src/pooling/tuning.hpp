// The constants of the prior for yearly maxima, and of pooling.
#pragma once

namespace tailwise::detail {

/// bench/calibrate_maxima.py fits these to real gauges, and writes them here.
struct Tuning {
  /// The mean and the standard deviation of the prior for the shape.
  double shape = 0.085;
  double shape_spread = 0.155;
  /// Raises the scale by about this over the count of years, since short records miss great floods.
  double lift = 1.8;
  /// The same in a pool; and how far the shape is raised there, in units of its variance.
  double pooled_lift = 1.8;
  double pooled_tilt = 2;
  /// How many standard errors are added to the variance between a pool's series.
  double pooled_margin = 0.5;
};

}  // namespace tailwise::detail
