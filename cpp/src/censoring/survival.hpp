// Kaplan and Meier's estimate, for values of which some are only lower bounds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "sample/sample_state.hpp"

namespace tailwise::detail {

/// Ranks count from 0 in the descending order, in which a censored value precedes an exact tie.
class Survival {
 public:
  /// `all` holds every value.
  Survival(Top all, std::vector<std::uint8_t> marks);

  const Top& values() const { return values_; }
  bool censored(std::size_t rank) const { return marks_[rank] != 0; }
  /// How many of the top `count` are exact.
  std::size_t exact_among(std::size_t count) const { return exact_[count]; }
  /// How many values precede the first exact one.
  std::size_t first_exact() const;
  /// The chance of a value among the top `count`.
  double among(std::size_t count) const { return among_[count]; }
  /// The chance of passing x.
  double beyond(double x) const { return among(values_.count_above(x)); }
  /// The rank of the least value that is passed with a chance of at most p; 0 if none is.
  std::size_t rank_at(double p) const;
  /// The share of the probability that a value has. The largest gets whatever lies beyond it too.
  double mass(std::size_t rank) const { return among(rank + 1) - (rank > 0 ? among(rank) : 0); }
  Survival without_first(std::size_t count) const;

 private:
  Top values_;
  std::vector<std::uint8_t> marks_;
  std::vector<std::size_t> exact_;
  std::vector<double> among_;
};

/// Says how far the data can speak, where the top values are all censored.
std::string reach_of(const Survival& survival);

/// Null unless some value is censored.
std::shared_ptr<const Survival> survival_of(const SampleState& sample);

}  // namespace tailwise::detail
