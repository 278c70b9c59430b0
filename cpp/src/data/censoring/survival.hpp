// The product-limit estimate, for values of which some are only lower bounds (Kaplan and Meier), or
// were reported only because they passed a threshold of their own (Lynden-Bell).
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// Ranks count from 0 in the descending order, in which a censored value precedes an exact tie.
/// Chances are among all that pass the lowest threshold, whether or not they were reported.
class Survival {
 public:
  /// `all` holds every value. `floors` is empty, or has the threshold of each.
  Survival(Top all, std::vector<std::uint8_t> marks, std::vector<double> floors);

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
  /// As many values, all exact and all reported, as would say as much about this probability.
  double effective_n(double p) const;
  Survival without_first(std::size_t count) const;

  bool has_floors() const { return !floors_.empty(); }
  double floor(std::size_t rank) const { return floors_[rank]; }
  /// The same thresholds, the highest first. There are none without floors.
  const Runs& thresholds() const { return thresholds_; }
  /// How many values there were, reported or not.
  double total() const { return total_; }
  /// How many rows could have had the value of this rank: they had passed their threshold there,
  /// and had not yet ended.
  std::size_t at_risk(std::size_t rank) const;
  /// Greenwood's, of the log of `among`. It needs floors.
  double variance(std::size_t count) const { return variance_[count]; }
  /// The least level at which this share of the values would have been reported.
  double reported_from(double share) const;

 private:
  /// How many values there were under the thresholds that have this index among them.
  double total_under(std::size_t slot) const;

  Top values_;
  std::vector<std::uint8_t> marks_;
  std::vector<double> floors_;
  Runs thresholds_;
  /// Whether a value that just meets its threshold is reported, as some row then shows.
  bool inclusive_ = false;
  double total_;
  std::vector<std::size_t> exact_;
  std::vector<double> among_, variance_;
};

/// Says how far the data can speak, where the top values are all censored.
std::string reach_of(const Survival& survival);
/// Says where too few rows were at risk. Empty if there were enough everywhere.
std::string thin_stretch(const Survival& survival);

/// Null unless some value is censored, or the thresholds hide some.
std::shared_ptr<const Survival> survival_of(const SampleState& sample);

}  // namespace tailwise::detail
