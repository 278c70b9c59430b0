// What a Total holds.
#pragma once

#include <optional>
#include <string>

#include "results/total/treaty.hpp"
#include "results/total/yearly_counts.hpp"

namespace tailwise::detail {

struct TotalState {
  /// Throws DataError if the fit or the options allow no total.
  TotalState(const Fit& fitted, const TotalOptions& given);

  /// An answer, and a number of cells that gives it closely enough.
  struct Settled {
    double value;
    std::size_t cells;
  };
  Settled settle(const TotalQuestion& question, Transforms& transforms) const;
  /// What would have been paid in each year on record. Empty if they are unlike the year asked for.
  std::vector<double> past() const;
  double frequency() const { return count.per_year * severity.reach(); }
  /// That of the losses in the layer, if the yearly counts have this one.
  double dispersion_in_layer(double of_counts) const;
  const FitState& state() const { return state_of(fit); }

  Fit fit;
  TotalOptions options;
  Treaty treaty;
  Layer layer;
  Count count;
  Body body;
  Severity severity;
  /// Empty if the dispersion was given, or the dates cannot show it.
  std::optional<YearlyCounts> counts;
  std::string explanation;
};

/// Which law the number of losses has, and why.
std::string count_in_words(const TotalState& total);
void note_total(const TotalState& total, Notes& notes);

}  // namespace tailwise::detail
