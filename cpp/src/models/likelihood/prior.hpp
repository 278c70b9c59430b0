// The terms that a prior adds to minus the log likelihood.
#pragma once

#include "models/likelihood/design.hpp"

namespace tailwise::detail {

/// The logarithm of the scale, or of the scale over the size of the values, with its derivatives in
/// the location and the log scale. Covariates are at their means.
struct Dispersion {
  double value;
  Vector<2> first;
  Matrix<2> second;
  /// The size over the scale, with its sign. A GEV's size is about its mean, and a GPD's is its
  /// threshold.
  double size;
};

Dispersion dispersion_of(const Design& design, const Coordinates& x, bool relative);

/// Adds the design's prior at x.
void add_prior(const Design& design, const Coordinates& x, Local<kAny>& out);

}  // namespace tailwise::detail
