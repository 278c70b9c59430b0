// Intervals for anything that follows from a design's coordinates.
#pragma once

#include <vector>

#include "models/interface/confidence_set.hpp"
#include "models/likelihood/design.hpp"

namespace tailwise::detail {

/// The design must outlive it.
class Law final : public TailCurve {
 public:
  /// `at` holds the standardised covariates, as Design::place gives them. If a design that
  /// has any gets none, there are parameters only, and every other call throws DataError.
  Law(const Design& design, const Coordinates& x, const std::vector<double>& at, double shift = 0);

  double threshold() const override { return design_.has_location() ? -kInfinity : design_.centre; }
  double start() const override { return start_; }
  double level(double depth) const override;
  double depth(double value) const override;
  double endpoint() const override;
  double growth() const override { return std::max(tail_index(), 0.0); }
  std::vector<Parameter> parameters() const override;
  CurvePtr given(const std::map<std::string, double>& values) const override;

 private:
  void require_levels() const;
  double tail_index() const;

  const Design& design_;
  std::vector<double> x_;
  double shift_, start_, shape_, location_, scale_;
  bool has_levels_;
};

/// An estimate. `at` is as for Law.
struct Optimum {
  Design design;
  Eigen::VectorXd x{};
  Eigen::MatrixXd covariance{};
  std::vector<double> at{};

  Law law() const { return {design, x, at}; }
};

double standard_error(const Optimum& optimum, const Functional& f);
/// The slopes of f in the coordinates, over its standard error.
Coordinates gradient_in_errors(const Optimum& optimum, const Functional& f);
/// The delta method. If `bent`, the quantity is taken z standard errors along the direction in
/// which it moves most, and otherwise the interval is symmetric.
ConfidenceSet delta_set(Optimum optimum, double z, bool bent);
/// For an estimate whose covariance is known at any truth. Each end is the truth from which the
/// estimate lies z of that truth's own standard errors, as in Cohn, Lane and Stedinger (2001). The
/// delta method takes those of the estimate, which are least when it is too low.
using CovarianceAt = std::function<Matrix<kAny>(const Design&, const Coordinates&)>;
ConfidenceSet score_set(Optimum optimum, CovarianceAt covariance, double z);
/// The least and the most over the laws whose log likelihood is within z^2 / 2 of the greatest.
ConfidenceSet profile_set(Optimum optimum, Observations data, double z);

}  // namespace tailwise::detail
