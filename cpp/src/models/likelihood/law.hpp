// The GEV or GPD that a design's coordinates describe.
#pragma once

#include <vector>

#include "models/interface/curve.hpp"
#include "models/likelihood/design.hpp"

namespace tailwise::detail {

/// The design must outlive it.
class Law final : public TailCurve {
 public:
  /// `at` holds the standardised covariates, the location's and then the scale's. If a design that
  /// has any gets none, there are parameters only, and every other call throws DataError.
  Law(const Design& design, const Coordinates& x, const std::vector<double>& at, double shift = 0);

  double threshold() const override { return design_.maxima ? -kInfinity : design_.centre; }
  double start() const override { return design_.start - shift_; }
  double level(double depth) const override;
  double depth(double value) const override;
  double endpoint() const override;
  double growth() const override { return std::max(gamma_, 0.0); }
  std::vector<Parameter> parameters() const override;

 private:
  void require_place() const;

  const Design& design_;
  std::vector<double> x_;
  double shift_, gamma_, location_, scale_;
  bool placed_;
};

}  // namespace tailwise::detail
