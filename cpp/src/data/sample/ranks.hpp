// A set of ranks in the descending order, counted from 0: the values that a fit discounts.
#pragma once

#include <cstddef>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

class Ranks {
 public:
  struct Run {
    std::size_t first, count;
  };

  Ranks() = default;
  /// The `count` most extreme.
  explicit Ranks(std::size_t count) { add({0, count}); }
  /// Just these, which ascend.
  static Ranks of(const std::vector<std::size_t>& ranks);

  /// Adds a run that is counted among the values not yet in the set.
  void add(Run run);
  const std::vector<Run>& runs() const { return runs_; }
  std::size_t size() const { return size_; }
  /// Whether they are simply the most extreme values.
  bool leading() const { return runs_.empty() || runs_[0].first + size_ == runs_[0].count; }
  std::vector<std::size_t> listed() const;
  /// The rank after the last of them; 0 if there are none.
  std::size_t end() const { return runs_.empty() ? 0 : runs_.back().first + runs_.back().count; }
  /// The ranks of the top `count` values that are not in the set.
  std::vector<Run> first_others(std::size_t count) const;
  /// How many of them come before this rank.
  std::size_t before(std::size_t rank) const;
  /// The rank among all of the value that has this one once the set is taken out.
  std::size_t rank_among_all(std::size_t rank) const;
  /// `top` without them. It must reach past them all.
  Top taken_from(const Top& top) const;

 private:
  std::vector<Run> runs_;
  std::size_t size_ = 0;
};

/// The rows that hold the values at some ranks. A counted row is named once, at its first rank.
struct RankedRows {
  std::vector<std::size_t> positions, ranks;
};
RankedRows rows_at(const Sample& sample, const std::vector<Ranks::Run>& runs);

}  // namespace tailwise::detail
