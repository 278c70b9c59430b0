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
  /// Of all the sample's values but the top `gone`.
  explicit Survival(const SampleState& sample, std::size_t gone = 0);

  const Top& values() const { return values_; }
  bool censored(std::size_t rank) const { return marks_[rank] != 0; }
  /// How many of the top `count` are exact.
  std::size_t exact_among(std::size_t count) const { return exact_[count]; }
  /// How many values precede the first exact one.
  std::size_t first_exact() const;
  /// The chance of a value among the top `count`.
  double among(std::size_t count) const { return among_[count]; }
  /// The plotting position of a value: the middle of its step. NaN if it is censored.
  double position(std::size_t rank) const {
    return censored(rank) ? kNaN : (among(rank) + among(rank + 1)) / 2;
  }
  /// The chance of passing x.
  double beyond(double x) const { return among(values_.count_above(x)); }
  /// The rank of the least value that is passed with a chance of at most p; 0 if none is.
  std::size_t rank_at(double p) const;
  /// The share of the probability that a value has. The largest gets whatever lies beyond it too.
  double mass(std::size_t rank) const { return among(rank + 1) - (rank > 0 ? among(rank) : 0); }
  /// As many values, all exact and all reported, as would say as much about this probability.
  double effective_n(double p) const;

  /// Whether the rows' thresholds hide some values.
  bool has_floors() const { return !thresholds_.values.empty(); }
  /// Those thresholds, the highest first.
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
  /// Sets the thresholds, and for each rank puts the number at risk into `among_`.
  void take_floors(const SampleState& sample, std::size_t gone);
  void count_unreported();
  /// Whether a row with this threshold would not have been reported at x.
  bool hides(double level, double x) const { return inclusive_ ? level > x : level >= x; }

  Top values_;
  Buffer<std::uint8_t> marks_;
  Runs thresholds_;
  /// Whether a value that just meets its threshold is reported, as some row then shows.
  bool inclusive_ = false;
  double total_;
  Buffer<std::size_t> exact_;
  Buffer<double> among_, variance_;
  /// How many values there were under each of the thresholds, reported or not.
  Buffer<double> total_under_;
};

/// The thresholds of the top `count` values, by rank.
std::vector<double> floors_by_rank(const SampleState& sample, std::size_t count);

/// Says how far the data can speak, where the top values are all censored.
std::string reach_of(const Survival& survival);
/// Says where too few rows were at risk. Empty if there were enough everywhere.
std::string thin_stretch(const Survival& survival);

/// Null unless some value is censored, or the thresholds hide some.
std::shared_ptr<const Survival> survival_of(const SampleState& sample);

}  // namespace tailwise::detail
