// The moments of Pearson's type III law within a range, and the large-sample errors of its expected
// moments (Cohn, Lane and Stedinger, 2001). Coordinates are the skew, the mean and the log scale.
#pragma once

#include <vector>

#include "models/likelihood/design.hpp"
#include "support/numerics/gamma_law.hpp"

namespace tailwise::detail {

struct MomentsWithin {
  double chance;
  /// The means of the powers of z, from 0 to 6.
  Vector<7> powers;
};

/// A range that the law cannot reach stands at its end nearest to the law.
MomentsWithin moments_within(const GammaLaw& law, double low, double high);

/// Years whose peak would have been measured between two perception thresholds, and otherwise only
/// known to lie beyond one of them.
struct Perception {
  double years;
  double low = -kInfinity, high = kInfinity;
};

std::vector<Perception> perception_of(const Plan& plan, const Design& design,
                                      const Observations& data);

struct MomentErrors {
  Matrix<3> covariance;
  /// How the estimate moves when its skew is drawn away by 1.
  Vector<3> with_skew;
  /// How firmly the record holds its skew against that, in exact years.
  double years_of_skew;
};

MomentErrors moment_errors(const std::vector<Perception>& record, const Vector<3>& x);

}  // namespace tailwise::detail
