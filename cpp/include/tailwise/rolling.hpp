// Fits over moving windows of a series, and a check of a method against what came next.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tailwise/clusters.hpp"
#include "tailwise/export.hpp"
#include "tailwise/table.hpp"

namespace tailwise {

struct Window {
  /// In days, a window holds the values less than this long before its last.
  double length;
  RunUnit unit = RunUnit::observations;
  /// How many values lie from one window's end to the next one's.
  std::size_t step = 1;
};

struct Rolling {
  /// A row for each whole window, equal to the single fit of its values.
  Table table;
  /// The position of each window's last value.
  std::vector<std::size_t> positions;
  /// Its time, if the values have times.
  std::vector<double> times;
};

/// The sample must hold all of its values. They are taken in time order if they have times.
TAILWISE_API Rolling rolling(const Sample& sample, const Method& method, const Window& window,
                             const FitOptions& options = {});

struct Backtest {
  /// One entry for each value after the first window; `times` only if they have times.
  std::vector<std::size_t> positions;
  std::vector<double> times;
  std::vector<double> values;
  /// From the latest window that ended before the value. NaN if that has no estimate.
  std::vector<double> levels;
  /// How many values had a level, and how many had none.
  std::size_t tested = 0;
  std::size_t without_estimate = 0;
  /// How many should pass their level, and how many did.
  double expected = 0;
  std::size_t observed = 0;
  /// Of Kupiec's test that they pass at the rate p.
  double rate_pvalue = 1;
  /// Of Christoffersen's test that passing does not depend on the value before.
  double independence_pvalue = 1;
  /// The mean of the values beyond each level, by the same fit.
  std::vector<double> shortfalls{};
  /// Of the one-sided test that they do not understate the risk. NaN if none is finite.
  double shortfall_pvalue = 1;
  /// The most exceedances among any 250 values in a row.
  std::size_t most_in_250 = 0;
  /// What to distrust in the series.
  std::vector<std::string> notes{};
};

/// Sets each value against the level of probability p. Throws FitError if no window has one.
TAILWISE_API Backtest backtest(const Sample& sample, const Method& method, double p,
                               const Window& window, const FitOptions& options = {});

}  // namespace tailwise
