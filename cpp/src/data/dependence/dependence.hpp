// Whether a series' extremes come in bursts, and how much less they then say.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// Whether the values have dates, and their top tenth is more bunched in time than chance allows.
bool clusters_in_time(const SampleState& sample);

/// The same for the order of the values, whether or not they have dates.
bool clusters_in_order(const SampleState& sample);

/// How many exceedances say only as much as one independent exceedance would.
struct ClusterSizes {
  struct Step {
    double count, size;
  };
  std::vector<Step> steps;
  /// How much more whole years differ than their fortnights account for. At least 1.
  double persistence = 1;

  /// For the level that `count` values are expected to pass.
  double at(double count) const;
  /// The factor on the error of that count.
  double widening(double count) const;
};

/// Throws DataError if there are too few values to tell.
std::shared_ptr<const ClusterSizes> cluster_sizes(const SampleState& sample);

/// The factors, at least 1, by which the order of the values widens the errors of a method's
/// levels.
struct Widenings {
  static constexpr std::array<double, 6> kDepths{0, 1, 2, 3.5, 6, 20};
  std::array<double, kDepths.size()> factors{};

  /// For the level this far past the threshold. Gamma's is that at infinity.
  double at(double depth) const;
};

/// For a fit to the top k, of one parameter or else of a scale and a shape.
std::shared_ptr<const Widenings> widenings(const SampleState& sample, std::size_t k,
                                           bool with_shape);

/// Whether the values of these ranks have dates, and mostly stand next to other extreme values.
bool is_storm(const SampleState& sample, std::size_t first, std::size_t count);

/// How many times in a row a top value of a clustered series is repeated, as a running maximum or
/// a held reading is. 1 unless that is usual.
std::size_t repeats(const SampleState& sample);

/// How many top values the calls above look at.
std::size_t events_needed(std::size_t n);

/// In the order of their serial numbers. Every other serial number scores 0.
struct Score {
  double serial, value;
};
using Scores = Buffer<Score>;

/// The variance of the sum of the scores over all blocks of this length, round a circle of n
/// serial numbers, beside what it would be if their order were random (Politis and Romano, 1992).
double variance_ratio(const Scores& scores, double n, double block);

/// That ratio, at least 1, for the shortest block that longer ones do not clearly add to.
double settled_ratio(const Scores& scores, double n);

/// Whether the ratio of some block, no shorter than `shortest`, is more than chance allows.
bool is_bunched(const Scores& marks, double n, double shortest);

}  // namespace tailwise::detail
