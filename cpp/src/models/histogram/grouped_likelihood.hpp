// Hill's Pareto law and the GPD, by the multinomial likelihood of the counts above an edge.
#pragma once

#include "models/histogram/histogram_model.hpp"
#include "models/likelihood/confidence_sets.hpp"

namespace tailwise::detail {

/// A Pareto law is an exponential law of the log excesses, so both are designs of the GPD family.
class GroupedLikelihood {
 public:
  /// For Hill the threshold is positive.
  GroupedLikelihood(const Histogram& buckets, const Cut& cut, bool is_hill);

  /// Whether the buckets are enough to fix the parameters.
  bool is_determined() const;
  /// Finds the estimate, and says how that went.
  Status solve();
  /// Takes these coordinates as the estimate. False if the counts rule them out.
  bool settle(const Eigen::VectorXd& x);

  const Optimum& optimum() const { return optimum_; }
  /// It must outlive what these give.
  CurvePtr curve() const;
  ConfidenceSet ranges(double z, bool by_profile) const;
  std::vector<double> standard_errors() const;
  double log_likelihood() const;
  /// Of Pearson's test of fit. It is 1 if the buckets are too few to show a misfit.
  double fit_pvalue() const;

 private:
  Functional on_design(const Functional& f) const;

  double threshold_;
  bool is_hill_;
  Optimum optimum_;
  Observations data_;
};

}  // namespace tailwise::detail
