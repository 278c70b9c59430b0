// The intervals of one model, whether it stands in a Fit or in a row of a table.
#pragma once

#include <cstddef>
#include <vector>

#include "adapters/filtered/filter.hpp"
#include "data/dependence/dependence.hpp"
#include "results/fits/fit_state.hpp"

namespace tailwise::detail {

/// Throws DataError if no fit could give such intervals.
void check_confidence(double level, const ConfidenceOptions& options);

/// Whether dated values cluster, beyond what the fit accounts for.
bool has_clusters(const Plan& plan);
/// Whether a year holds several values of such a cluster, so that its most extreme value is best
/// told from the clusters' peaks.
bool has_storms(const Plan& plan);
/// Whether the default intervals allow for dependence.
bool widens_by_default(const Plan& plan);

/// The view's plan and model must outlive it.
class Intervals {
 public:
  /// Throws FitError if most bootstrap draws have no estimate.
  Intervals(const View& view, double level, const ConfidenceOptions& options);

  Interval answer(const Quantity& quantity) const;
  Interval parameter(std::size_t index) const;
  Interval endpoint() const;
  /// The range of f over the model's own curves, which know of no bound. `depth` is where on the
  /// curve f looks.
  Interval unbounded(const Functional& f, double depth) const;
  /// The same over the curves as far as any bound lets them go.
  Interval of(const Functional& f, double depth) const;
  std::string assumptions() const;

  double level() const { return level_; }
  IntervalKind kind() const { return kind_; }
  std::size_t draws() const { return draws_; }
  std::size_t failed() const { return failed_; }

 private:
  void bootstrap(const ConfidenceOptions& options);
  bool by_profile() const {
    return kind_ == IntervalKind::profile ||
           (kind_ == IntervalKind::block && view_.model.abilities().prefers_profile());
  }
  std::string warning_on_draws() const;
  void allow_for_order();
  ConfidenceSet widened(double widening) const;
  Interval allowed_by_data(const Quantity& quantity, double count) const;
  /// `reach` is how far the log of the volatility may be out.
  Interval with_filter(Interval range, const Quantity& quantity, const Question& question,
                       double reach) const;

  View view_;
  double level_, z_;
  IntervalKind kind_;
  /// The intervals hold the range by each of these.
  std::vector<ConfidenceSet> sets_;
  /// Set if the order of the values is allowed for.
  std::shared_ptr<const ClusterSizes> sizes_;
  Top peaks_{};
  /// Set, in place of the spreads, if each level has a widening of its own.
  std::shared_ptr<const Widenings> widenings_;
  std::optional<FilterErrors> filter_;
  std::size_t draws_ = 0;
  std::size_t failed_ = 0;
  bool from_curve_ = false;
};

}  // namespace tailwise::detail
