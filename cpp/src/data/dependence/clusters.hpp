// Declustering, beyond what the public header offers.
#pragma once

#include <optional>

#include "tailwise/clusters.hpp"

namespace tailwise::detail {

/// Without a run, it takes that of choose_run.
Sample declustered(const Sample& sample, std::optional<Run> run, std::optional<double> threshold);

}  // namespace tailwise::detail
