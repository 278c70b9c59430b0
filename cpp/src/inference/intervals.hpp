// The intervals of one model, whether it stands in a Fit or in a row of a table.
#pragma once

#include <cstddef>
#include <vector>

#include "inference/fit_state.hpp"

namespace tailwise::detail {

/// Throws DataError if no fit could give such intervals.
void check_confidence(double level, const ConfidenceOptions& options);

/// Whether dated values cluster, beyond what the fit accounts for.
bool has_clusters(const Request& request);
/// Whether the default intervals allow for dependence.
bool widens_by_default(const Request& request);

/// The view's request and model must outlive it.
class Intervals {
 public:
  /// Throws FitError if most bootstrap draws have no estimate.
  Intervals(const View& view, double level, const ConfidenceOptions& options);

  Interval answer(const Quantity& quantity) const;
  Interval parameter(std::size_t index) const;
  Interval endpoint() const;
  std::string assumptions() const;

  double level() const { return level_; }
  IntervalKind kind() const { return kind_; }
  std::size_t draws() const { return draws_; }
  std::size_t failed() const { return failed_; }

 private:
  void bootstrap(const ConfidenceOptions& options);
  bool by_profile() const {
    return kind_ == IntervalKind::profile ||
           (kind_ == IntervalKind::block && view_.model.prefers_profile());
  }
  std::string warning_on_draws() const;
  Interval of(const Functional& f) const;

  View view_;
  double level_, z_;
  double widening_ = 1;
  IntervalKind kind_;
  /// The intervals hold the range by each of these.
  std::vector<SpreadPtr> spreads_;
  std::size_t draws_ = 0;
  std::size_t failed_ = 0;
  bool from_curve_ = false;
};

}  // namespace tailwise::detail
