// Declustering and block maxima, beyond what the public headers offer.
#pragma once

#include <optional>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "tailwise/clusters.hpp"
#include "tailwise/maxima.hpp"

namespace tailwise::detail {

/// Without a run, it takes that of choose_run.
Sample declustered(const Sample& sample, std::optional<Run> run, std::optional<double> threshold);

/// From blocks that are given outright. They are numbered from 0 unless `years` numbers them.
BlockMaxima maxima_of_rows(const std::vector<std::vector<double>>& blocks, std::size_t r, Tail tail,
                           const std::vector<long long>& years);

}  // namespace tailwise::detail
