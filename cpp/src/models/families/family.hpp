// A family of laws with a shape, a location and a scale. It is given in standard form, with
// location 0 and scale 1. Covariates, censoring, history, logarithms, priors, pools and
// intervals are written once over this, in models/likelihood, models/moments and models/parametric.
//
// A new family needs only the four pure functions. Its derivatives are then taken numerically.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

#include "support/kernels/kernels.hpp"

namespace tailwise::detail {

/// Sample L-moments (Hosking, 1990).
using LMoments = std::array<double, 3>;

/// The first three, of values in descending order.
LMoments lmoments(const double* descending, std::size_t size);

struct LawParameters {
  double shape, location, scale;
};

/// Minus a log likelihood; its derivatives in the shape, the location and the log scale; and the
/// lower triangle of its Hessian, by rows.
using LossParts = std::array<double, kLossParts>;

class Family {
 public:
  const char* name;
  /// Whether it is the law of the excesses over a threshold, which stands in for its location.
  /// Otherwise it is a law of maxima.
  bool of_excesses;
  /// Where a usual value lies. A pool may measure the scale against that.
  double usual;
  /// The name of a shape that is not gamma, and that changes sign in a mirror. Otherwise null.
  const char* shape_name;

  /// Minus infinity where z is impossible.
  virtual double log_density(double shape, double z) const = 0;
  /// Minus the log of the chance of passing z, and its inverse. The depths 0 and infinity give the
  /// ends of the law.
  virtual double depth(double shape, double z) const = 0;
  virtual double level(double shape, double depth) const = 0;
  /// The member with these L-moments, or with a fixed shape the first two. Its scale is NaN if
  /// there is none.
  virtual LawParameters with_lmoments(const LMoments& moments,
                                      std::optional<double> shape) const = 0;

  virtual double tail_index(double shape) const { return shape; }
  /// The limiting slope of the level in the depth, for a family that is fitted to logarithms.
  virtual double exponential_scale(double /*shape*/) const { return 0; }
  /// Sums the losses of the values, and writes each one's if `each` is not null. False if a value
  /// is impossible. `terms` has the parameters and alpha. A family that is fitted with alpha or to
  /// several values from each block must have its own, and its own `log_peak` or `draw`.
  virtual bool sum_losses(const ExtremeColumns& values, ExtremeTerms terms, double* sums,
                          double* each) const;
  /// The loss of a value that lies between two ends, either of which may be infinite. It is not
  /// finite if that is impossible.
  virtual LossParts range_loss(double low, double high, const ExtremeTerms& terms) const;
  /// The log density at the mode.
  virtual double log_peak(double /*shape*/) const { return 0; }
  /// The value at an arrival of a Poisson process. A block's first gives its maximum.
  virtual double draw(double shape, double arrival) const { return level(shape, arrival); }

 protected:
  constexpr Family(const char* its_name, bool excesses, double usual_value,
                   const char* its_shape = nullptr)
      : name(its_name), of_excesses(excesses), usual(usual_value), shape_name(its_shape) {}
  ~Family() = default;
};

/// The two that other models build on.
const Family& gev_family();
const Family& gpd_family();

}  // namespace tailwise::detail
