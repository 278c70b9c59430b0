// The one way in: columns that describe the same rows become a sample, or one for each group.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "tailwise/covariates.hpp"
#include "tailwise/execution.hpp"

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
Sample with_covariates(const Sample& sample, const std::vector<const Covariate*>& columns);

/// Puts the later sample's rows after this one's, and adds `label_offset` to their labels. If it
/// throws DataError, the sample is as it was.
void append(Sample& sample, const Sample& later, std::size_t label_offset);

/// A table, taken in a block at a time.
class Groups {
 public:
  explicit Groups(const SampleOptions& options) : options_(options) {}

  /// `which` numbers each row's group, from 0. If it is null there is one group. No count
  /// may be 0.
  void add(const Intake& block, const std::int64_t* which);
  /// Hands them over, and is then spent.
  std::vector<Sample> samples(const Origin& origin);

 private:
  SampleOptions options_;
  std::vector<Sample> samples_;
  /// Of each group, in the block at hand.
  std::vector<Buffer<std::size_t>> rows_;
  std::vector<std::size_t> sizes_;
};

/// Of the groups of one table, those that are events, and not regular series, are given the time
/// that the whole table observed. Groups that follow each other in time, as years do, share none.
std::vector<Sample> share_period(std::vector<Sample> groups);

/// If the top `depth` values show such noise, a copy in which they are tied and which says so.
/// Otherwise the sample itself.
Sample with_noise_tied(const Sample& sample, std::size_t depth, const Execution& execution = {1});

}  // namespace tailwise::detail
