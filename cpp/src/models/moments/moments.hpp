// Fits of a whole law by its moments: L-moments for any family, and the expected moments of
// Bulletin 17C for Pearson's type III.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/likelihood/design.hpp"

namespace tailwise::detail {

/// The design has no covariates.
class MomentEstimator {
 public:
  virtual ~MomentEstimator() = default;
  /// Empty if no member of the family has the data's moments.
  virtual std::optional<Coordinates> estimate(const Design& design,
                                              const Observations& data) const = 0;
  /// Of the estimate, in large samples like the one fitted, if the truth is x.
  virtual Matrix<kAny> covariance(const Design& design, const Coordinates& x) const = 0;
};

using MomentEstimatorPtr = std::shared_ptr<const MomentEstimator>;

MomentEstimatorPtr lmoment_estimator(std::size_t count);

/// What the data decide, before the moments are taken.
struct SkewWeight {
  /// How many years the regional skew counts for. Infinite if it stands alone.
  double regional_years = 0;
  /// The record's own skew, and its mean squared error. NaN without a regional skew.
  double station = kNaN, station_mse = kNaN;
};

/// Its years are NaN if the record has no skew of its own.
SkewWeight skew_weight(const Plan& plan, const Design& design, const Observations& data);
MomentEstimatorPtr expected_moments(const Plan& plan, const Design& design,
                                    const Observations& data, double regional_years);
/// Below this the iteration can run away where low years are censored. It holds for the
/// logarithms of an upper tail, as in PeakFQ.
constexpr double kLeastSkew = -1.41;

/// The value under which a year is a low outlier, inside the frame. Minus infinity if none is.
/// Throws FitError if too few values are left.
double low_threshold_of(const Plan& plan);
/// What was done about the `low` low outliers and the skew, in plain words.
std::string expected_moments_in_words(const Plan& plan, const Design& design, std::size_t low,
                                      const SkewWeight& weight, double skew);

}  // namespace tailwise::detail
