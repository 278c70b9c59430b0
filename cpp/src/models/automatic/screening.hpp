// Sorts the top values into errors, suspects and sound ones.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "data/cells/missing_codes.hpp"
#include "data/sample/ranks.hpp"
#include "plan/plan.hpp"

namespace tailwise::detail {

/// The first run of tied values that bears the mark of a code. A lesser value must follow the run.
std::optional<Ranks::Run> find_code(const Top& top);

/// How many top values it holds: from five to under half of all, or 0 if there is none.
std::size_t detached_group(const Top& top);

/// The same for a group that is too small and too far out to be the ordinary life of a stream.
std::size_t spike_group(const Top& top);

/// More values than this are a population, and the curve follows them.
constexpr std::size_t kMostDoubted = 4;
/// Below this a value would count as an outlier.
constexpr double kLeastWeight = 0.05;

/// Those under 1, which rise from the most extreme value on. It is usually empty.
std::vector<double> doubtful_weights(const Top& top);

/// Counts of top values; 0 where there is no such group.
struct FarGroup {
  /// So far out, or so wildly scattered, that no population would be.
  std::size_t absurd = 0;
  /// Apart from the rest, but they might be real.
  std::size_t doubtful = 0;
};

FarGroup far_group(const Top& top);

/// A share of rows 10, 100 or 1,000 times too large, as a wrong unit or decimal point makes them.
struct UnitErrors {
  /// 0 if the data give no sign of any.
  double factor = 0;
  double share = 0;
  /// The log odds that there are such rows.
  double log_odds = -kInfinity;
  /// Whether they account for the data, and leave no room for doubt.
  bool sure = false;
  /// How many of the top values are nearly sure to be such rows, and how many are likely to be.
  std::size_t evident = 0;
  std::size_t likely = 0;
  /// The ranks of values that stand in for all such rows in the tail, the evident ones first.
  std::vector<std::size_t> ranks{};
};

/// `all` holds every value: where unit errors would land follows from the body of the data. The top
/// `absurd` values are known to be errors of some kind.
UnitErrors find_unit_errors(const Top& all, std::size_t absurd = 0);
Top without_unit_errors(const Top& all, const UnitErrors& unit_errors);

struct Screening {
  /// Codes, and values absurdly far out.
  Ranks gross;
  /// The top of the others.
  Top rest;
  /// Among those.
  UnitErrors unit_errors;
  /// How many of the top ones stand apart, and the weights of those that are given less than 1.
  std::size_t far = 0;
  std::vector<double> weights{};
};

/// Reads at least the top `depth` values, if the sample kept them. With `doubtful_too`, values
/// that are merely far count as gross. The top `spikes` are gross in any case.
Screening screen(const Plan& plan, std::size_t depth, bool doubtful_too, std::size_t spikes);

}  // namespace tailwise::detail
