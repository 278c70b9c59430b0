// The summary of a simulation study: one method over a list of k, on many samples of one law.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tailwise/execution.hpp"
#include "tailwise/methods.hpp"

namespace tailwise::detail {

struct StudyDesign {
  const double* samples;  // `count` rows of n values
  std::size_t count, n;
  /// Empty lets each fit choose, and gives one row.
  std::vector<std::size_t> k;
  /// The level at p if set, whose errors are log ratios. Otherwise the parameter.
  std::optional<double> p;
  std::string parameter;
  double truth;
};

/// Over the samples that had an estimate.
struct StudyRow {
  double median, bias, mse;
  std::size_t failed;
};

std::vector<StudyRow> study(const StudyDesign& design, const Method& method,
                            const Execution& execution);

}  // namespace tailwise::detail
