// The criteria that the solver minimises, each in the coordinates it is searched in. They are
// declared here so that their derivatives can be checked against finite differences.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "support/numerics/newton.hpp"
#include "support/numerics/panels.hpp"

namespace tailwise::detail {

/// x = (log gamma, log(1 + delta / |the lowest delta allowed|)).
struct EpdCriterion {
  CompressedPoints& points;  // log drops
  std::size_t k;
  double origin, alpha, rho;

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
  SpacingSums(const double* place, const double* z, std::size_t size, bool compress);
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

  const double* place_;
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

}  // namespace tailwise::detail
