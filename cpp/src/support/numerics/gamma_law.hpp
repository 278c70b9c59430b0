// The gamma law with mean 0, variance 1 and any skew. It is mirrored if the skew is negative, and
// normal if that is 0.
//
// Eigen's incomplete gamma function is not used: it has no logarithm for the far tail, and it grows
// slow and inexact as the skew nears 0, where most rivers lie.
#pragma once

namespace tailwise::detail {

class GammaLaw {
 public:
  explicit GammaLaw(double skew);

  double skew() const { return 2 * c_; }
  /// Minus infinity where z is impossible.
  double log_density(double z) const;
  /// The log of the density times 1 + z skew / 2. That product is the integral of z times the
  /// density, from z on.
  double log_partial_mean(double z) const;
  /// Minus the log of the chance of passing z, and its inverse.
  double depth(double z) const;
  double level(double depth) const;
  /// The law of -z.
  GammaLaw mirrored() const { return {-c_, log_norm_}; }

 private:
  GammaLaw(double c, double log_norm) : c_(c), log_norm_(log_norm) {}
  // These take t, where z = box_cox(c, t). The law of t is log-concave whatever the skew.
  double deviance(double t) const;
  double depth_at(double t) const;

  /// Half the skew. The gamma law's own shape is 1 / c^2.
  double c_;
  double log_norm_;
};

/// The mean of the root of a gamma variable that has mean 1 and this shape.
double mean_root_of_gamma(double shape);

}  // namespace tailwise::detail
