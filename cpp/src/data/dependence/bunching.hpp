// How much more a sum over a series' extremes varies than it would if their order were random.
#pragma once

#include <vector>

namespace tailwise::detail {

/// In the order of their places. Every other place scores 0.
struct Score {
  double place, value;
};
using Scores = std::vector<Score>;

/// The variance of the sum of the scores over all blocks of this length, round a circle of n
/// places, beside what it would be if their order were random (Politis and Romano, 1992).
double variance_ratio(const Scores& scores, double n, double block);

/// That ratio, at least 1, for the shortest block that longer ones do not clearly add to.
double settled_ratio(const Scores& scores, double n);

/// Whether the ratio of some block, no shorter than `shortest`, is more than chance allows.
bool is_bunched(const Scores& marks, double n, double shortest);

}  // namespace tailwise::detail
