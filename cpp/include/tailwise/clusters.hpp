// Extremes of a time series that arrive in bursts.
#pragma once

#include <cstdint>
#include <optional>

#include "tailwise/export.hpp"
#include "tailwise/sample.hpp"

namespace tailwise {

enum class RunUnit : std::uint8_t { observations, days };

/// The reciprocal of the mean cluster size, by the intervals estimator: 1 for independent
/// values. The default threshold is the one passed by a twentieth of the values.
TAILWISE_API double extremal_index(const Sample& sample, std::optional<double> threshold = {});

/// Runs declustering: exceedances at most `run` apart form a cluster, of which only the peak
/// is kept. The result still counts every observation, so rates and return periods carry over.
TAILWISE_API Sample decluster(const Sample& sample, double run,
                              RunUnit unit = RunUnit::observations,
                              std::optional<double> threshold = {});

struct Run {
  double length;
  RunUnit unit;
};

/// The run that leaves as many clusters as the extremal index says there are. It is in days if the
/// values have dates.
TAILWISE_API Run choose_run(const Sample& sample, std::optional<double> threshold = {});
/// With the run of choose_run.
TAILWISE_API Sample decluster(const Sample& sample);

}  // namespace tailwise
