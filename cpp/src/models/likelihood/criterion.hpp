// Minus the log likelihood of a design with its prior, or its density power divergence, and where
// that is least.
#pragma once

#include "data/censoring/survival.hpp"
#include "models/likelihood/confidence_sets.hpp"

namespace tailwise::detail {

/// In the design's own units. Both must outlive it.
class Criterion {
 public:
  Criterion(const Design& design, const Observations& data)
      : Criterion(design, data, design.alpha) {}
  Criterion(const Design& design, const Observations& data, double alpha)
      : design_(design), data_(data), alpha_(alpha) {}

  /// False outside the domain.
  bool operator()(const Coordinates& x, Local<kAny>& out) const;
  /// Of the estimate: the inverse of the observed information, or a sandwich if alpha > 0.
  Matrix<kAny> covariance(const Coordinates& x) const;
  /// The gradient of each row's term, without the prior.
  Eigen::MatrixXd scores(const Coordinates& x) const;
  /// In the data's units and without the prior; minus infinity if a value is impossible.
  double log_likelihood(const Coordinates& x) const;
  /// Each observation's location and log scale.
  Eigen::VectorXd locations(const Coordinates& x) const;
  Eigen::VectorXd log_scales(const Coordinates& x) const;
  /// The least, from starts that the data suggest.
  Solution<kAny> optimum() const;
  /// The one that descent reaches. The error is about the square of the tolerance.
  Solution<kAny> optimum_from(const Coordinates& first, double tolerance = 2e-6) const;

 private:
  bool evaluate(const Coordinates& x, double* sums, Eigen::MatrixXd* each) const;
  Eigen::VectorXd log_factors(const Coordinates& x) const;
  /// Takes each observation's derivatives, in its own location and log scale, to those in the four
  /// roles.
  void through_factor(const Coordinates& x, const Eigen::VectorXd& location,
                      Eigen::MatrixXd& each) const;
  /// Which of gamma, the location, the log scale and the log factor a coordinate moves, and by how
  /// much for each observation: null for 1.
  int role(int coordinate) const;
  const double* covariate(int coordinate) const;
  Coordinates start(double gamma, bool with_slopes) const;

  const Design& design_;
  const Observations& data_;
  double alpha_;
};

/// What takes a log likelihood from the design's units to the data's.
double log_jacobian(const Design& design, const Observations& data);

/// Of the first `count` values, in units of `scale`. With `survival`, ties with the threshold are
/// left out.
Observations excesses_of(const Top& top, std::size_t count, double threshold, double scale,
                         const Survival* survival);

/// By the censored likelihood: gamma and the log scale.
Solution<kAny> censored_gpd(const Survival& survival, double threshold);

}  // namespace tailwise::detail
