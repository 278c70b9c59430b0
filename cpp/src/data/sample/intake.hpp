// The one way in: columns that describe the same rows become a sample, or one for each group.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// The caller's arrays, each of `size` entries or null. RowColumns says what they mean.
struct Intake {
  const double* values;
  std::size_t size;
  const double* times = nullptr;
  const double* locals = nullptr;
  /// 0 or 1, or anything where the value is missing.
  const double* marks = nullptr;
  const std::size_t* labels = nullptr;
  std::map<std::string, const double*> covariates{};
  /// As in Calendar.
  double day = 1;
  /// Anything where the value is missing.
  const double* reported_above = nullptr;
  /// Whole numbers. A row with 0 is as if it were not there, whatever else it has.
  const double* counts = nullptr;
  std::shared_ptr<const Origin> origin{};
};

/// Checks the values, and refers to them where they are.
SampleState view_of(const double* values, std::size_t size, const SampleOptions& options);
Sample sample_of(const Intake& rows, const SampleOptions& options);

/// These join a column to a sample by position. It may have an entry for each row that there was,
/// for each that is held, for each value, or for each block.
Sample with_marks(const Sample& sample, const std::vector<double>& marks);
Sample with_thresholds(const Sample& sample, const std::vector<double>& thresholds);
Sample with_counts(const Sample& sample, const std::vector<double>& counts);
Sample with_covariate(const Sample& sample, const std::string& name,
                      const std::vector<double>& values);

}  // namespace tailwise::detail
