// The whole law of one row, and the ends of its interval. All rows share the law of their
// residuals.
#pragma once

#include <vector>

#include "models/interface/model.hpp"
#include "models/regression/regression.hpp"

namespace tailwise::detail::regression {

/// A fitted tail, and below it straight lines between quantiles of the residuals.
class ResidualLaw {
 public:
  /// `offset` was added to each residual before its tail was fitted. The model must outlive it.
  ResidualLaw(const Fitted& fitted, double offset);

  const TailCurve& tail() const { return tail_; }
  double offset() const { return offset_; }
  double count() const { return count_; }
  double level(double depth) const;
  double depth(double residual) const;
  /// The integral of the survival function from one residual to another, times exp(depth).
  double area(double from, double to, double depth, double precision) const;

 private:
  const TailCurve& tail_;
  double offset_, count_;
  /// Rising, at equal steps of probability from 1 to that of the tail.
  Numbers body_;
  double step_;
};

/// What no row's value passes.
struct Limits {
  double floor = -kInfinity, ceiling = kInfinity;
};

class RowCurve final : public TailCurve {
 public:
  RowCurve(const ResidualLaw& law, RowScale scale, Limits limits)
      : law_(law), scale_(scale), limits_(limits) {}

  double threshold() const override { return -kInfinity; }
  double start() const override { return 0; }
  double level(double depth) const override { return value(law_.level(depth)); }
  double depth(double level) const override;
  double endpoint() const override { return value(law_.tail().endpoint() - law_.offset()); }
  double growth() const override { return limits_.ceiling < kInfinity ? 0 : law_.tail().growth(); }
  std::vector<Parameter> parameters() const override { return law_.tail().parameters(); }
  /// Exact.
  double mean_payment(double from, double retention, double limit, double precision) const override;

  double value(double residual) const {
    return std::clamp(scale_.value(residual), limits_.floor, limits_.ceiling);
  }

 private:
  const ResidualLaw& law_;
  RowScale scale_;
  Limits limits_;
};

/// The interval of the residuals' law, as a table, to which each row's own errors are added. They
/// add in squares, on a scale that is the logarithm of the distance from the median in the far
/// tail.
class RowBand {
 public:
  /// `drift` is the standard error of a row's far levels on that scale, for each unit of it.
  RowBand(const ResidualLaw& law, const ConfidenceSet& set, double level, double drift);

  /// `side` is 0 for the lower end and 1 for the upper.
  double residual(double depth, std::size_t side, RowError error) const;
  double gamma(std::size_t side) const { return gammas_[side]; }
  double growth(std::size_t side) const { return growths_[side]; }

 private:
  double stretched(double residual) const { return std::asinh((residual - median_) / unit_); }

  const ResidualLaw& law_;
  double z_, drift_, median_, unit_, drift_from_;
  /// How far each end lies from the estimate, at depths that grow by a fixed factor.
  std::array<Numbers, 2> reach_;
  std::array<double, 2> gammas_{}, growths_{};
};

/// The band and the curve must outlive the set.
ConfidenceSet row_set(const std::shared_ptr<const RowBand>& band, const RowCurve& curve,
                      RowError error);

}  // namespace tailwise::detail::regression
