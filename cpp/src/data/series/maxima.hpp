// Block maxima, beyond what the public header offers.
#pragma once

#include <vector>

#include "data/sample/sample_state.hpp"
#include "tailwise/maxima.hpp"

namespace tailwise::detail {

/// From blocks that are given outright. They are numbered from 0 unless `years` numbers them.
BlockMaxima maxima_of_rows(const std::vector<std::vector<double>>& blocks, std::size_t r, Tail tail,
                           const std::vector<long long>& years);

/// Whether the dates are those of yearly peaks, with or without some of the years.
bool comes_once_a_year(const SampleState& given);
/// The same sample, with the rate 1 if its dates show that it holds a value for each year.
Sample counted_by_years(const Sample& maxima);

}  // namespace tailwise::detail
