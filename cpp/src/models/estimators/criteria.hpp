// The criteria that the solver minimises, each in the coordinates it is searched in. They are
// declared here so that their derivatives can be checked against finite differences.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "models/estimators/estimator.hpp"
#include "support/numerics/newton.hpp"
#include "support/numerics/panels.hpp"

namespace tailwise::detail {

/// A function and its derivatives at one point, which serve for any point that is very near.
struct Expansion {
  Vector<2> at = Vector<2>::Constant(kNaN);
  double alpha = 0;
  Local<2> local{};
};

/// x = (log gamma, log(1 + delta / |the lowest delta allowed|)).
struct EpdCriterion {
  CompressedPoints& points;  // log drops
  std::size_t k;
  double origin, alpha, rho;
  /// If given, the model's integral is kept in it from one k to the next.
  Expansion* integral = nullptr;

  double delta(const Vector<2>& x) const;
  bool operator()(const Vector<2>& x, Local<2>& out) const;
};

/// x = (gamma, log(scale / unit)).
struct GpdCriterion {
  CompressedPoints& points;  // values
  std::size_t k;
  double threshold, largest, unit, alpha;

  bool operator()(const Vector<2>& x, Local<2>& out) const;
};

/// x = log(gamma / escort). The criterion is the paper's with its sign changed.
struct DualCriterion {
  CompressedPoints& points;  // log drops
  std::size_t k;
  double origin, beta, escort;

  bool operator()(const Vector<1>& x, Local<1>& out) const;
};

/// x = gamma.
struct RatioCriterion {
  const double* log_rank;
  const double* ratios;
  std::size_t size;
  double log_end, alpha;

  bool operator()(const Vector<1>& x, Local<1>& out) const;
};

/// The ERM loss summed over the first k spacings: term by term, or through panels that are kept
/// from one k to the next.
class SpacingSums {
 public:
  SpacingSums(const double* regressor, const double* z, std::size_t size, bool compress);
  LossSums operator()(std::size_t k, const ErmTerms& terms);

 private:
  struct Band {
    double lowest, highest;  // the means it serves
    double alpha;
    std::size_t count;
    SpacingPanel panel;
  };
  using Tree = PanelTree<std::vector<std::unique_ptr<Band>>>;
  const SpacingPanel& series(Tree::Panel& panel, std::size_t end, double mean, double alpha) const;

  const double* regressors_;
  const double* z_;
  bool compress_;
  Tree tree_;
  std::vector<const SpacingPanel*> chosen_;
};

/// x = (log of gamma, log of the mean at rank k), in units of `unit`, and rho if N is 3.
template <int N>
struct ErmCriterion {
  SpacingSums& sums;
  std::size_t k;
  double end, unit, alpha;  // as in ErmTerms

  bool operator()(const Vector<N>& x, Local<N>& out) const;
};

// Density power divergence for exponential variables, which several methods come down to.

/// The influence of a point q on the estimate of an exponential mean, both in units of that mean.
inline double exponential_influence(double alpha, double q) {
  const double slope = (1 + alpha * alpha) / std::pow(1 + alpha, 3);
  return ((q - 1) * std::exp(-alpha * q) + alpha / square(1 + alpha)) / slope;
}

/// Its variance: 1 at alpha = 0, and infinite from -1/2 down.
inline double exponential_variance(double alpha) {
  if (!(alpha > -0.5)) return kNaN;
  const double a2 = alpha * alpha;
  const double spread = (1 + 4 * a2) / std::pow(1 + 2 * alpha, 3) - a2 / std::pow(1 + alpha, 4);
  return spread * std::pow(1 + alpha, 6) / square(1 + a2);
}

/// Covariance and influence of a two-parameter minimum density power divergence estimate, at the
/// fitted model (Basu, Harris, Hjort and Jones 1998).
inline Vector<2> first_of(const DensitySums& sums) { return {sums.first[0], sums.first[1]}; }

inline Matrix<2> symmetric(const double* lower) {
  return (Matrix<2>() << lower[0], lower[1], lower[1], lower[2]).finished();
}

class Sandwich {
 public:
  /// From the integrals of the score and its square against f^(1 + alpha) and f^(1 + 2 alpha).
  Sandwich(const DensitySums& once, const DensitySums& twice)
      : bread_(symmetric(once.outer).inverse()),
        centre_(first_of(once)),
        meat_(symmetric(twice.outer) - centre_ * centre_.transpose()) {}

  /// For one observation.
  Matrix<2> covariance() const { return bread_ * meat_ * bread_; }
  /// `point` holds the sums, with power alpha, for the contaminating point alone.
  Vector<2> influence(const DensitySums& point) const {
    return bread_ * (first_of(point) - centre_);
  }

 private:
  Matrix<2> bread_;
  Vector<2> centre_;
  Matrix<2> meat_;
};

// The truncated Pareto QQ plot's choice of k.

/// Nearly the rate of an exponential variable that has this mean when it is cut off at 1. It is
/// exact in both limits, gamma = H and a flat tail.
inline double first_cut_rate(double mean) {
  return (1 - 2 * mean) * (1 + 2 * mean + 4 * mean * mean) / mean;
}

struct Straightest {
  std::size_t k = 0;  // 0 if no k has an estimate
  double odds = 0;
};

/// The k > 10 whose odds make the top k points of the plot most nearly a line. `top` is positive.
Straightest straightest_qq(const TruncatedPareto& method, Top top);

}  // namespace tailwise::detail
