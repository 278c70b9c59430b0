// Samples that grow: streams, merges, and the groups of one table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "data/sample/intake.hpp"

namespace tailwise::detail {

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
};

/// Of the groups of one table, those that are events, and not regular series, are given the time
/// that the whole table observed.
std::vector<Sample> share_period(std::vector<Sample> groups);

}  // namespace tailwise::detail
