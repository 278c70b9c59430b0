// What one value adds to a year's total, as a table that can be laid on any grid.
#pragma once

#include <vector>

#include "results/fits/fit_state.hpp"

namespace tailwise::detail {

/// The part of a value beyond the retention, up to the limit. Inside the frame.
struct Layer {
  double retention, limit;
};

/// Its survival function is straight between the knots, and 0 after the last.
class Severity {
 public:
  struct Knot {
    double amount, chance;
  };

  /// The amounts rise from 0. `rest` is the part of the mean that lies beyond them.
  Severity(std::vector<Knot> knots, double rest);

  /// The chance of adding anything.
  double reach() const { return knots_[0].chance; }
  double mean() const { return mean_beyond(0); }
  /// The mean of what lies beyond an amount.
  double mean_beyond(double amount) const;
  /// The mean of the rest, which is always finite.
  double mean_up_to(double amount) const;
  /// An amount that is passed with a chance of at most p, and nearly the least.
  double isf(double p) const;
  /// Fills `cells` with the mean of the survival function over each step from 0. They are that of
  /// a law on the grid which has the same mean.
  void lay(double step, std::vector<double>& cells) const;

 private:
  /// The first knot beyond an amount.
  std::size_t after(double amount) const;

  std::vector<Knot> knots_;
  /// The mean beyond each knot, and up to it.
  std::vector<double> beyond_, up_to_;
};

/// The data's part of a layer, which lies short of the fitted curve's threshold.
class Body {
 public:
  /// Throws DataError if the sample did not keep those values.
  Body(const View& view, Layer layer);

  /// With this curve beyond the threshold. The data share what it leaves of the probability.
  Severity with(const TailCurve& curve) const;
  /// The standard error that the data's own scatter gives the mean of a severity.
  double error() const { return error_; }

 private:
  Layer layer_;
  /// Where the curve takes over, as an amount.
  double join_;
  /// The chance of a value short of the threshold, to which the knots add up.
  double share_ = 0;
  std::vector<Severity::Knot> knots_;
  double error_ = 0;
};

}  // namespace tailwise::detail
