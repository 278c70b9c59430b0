// The multiple Grubbs-Beck test for low outliers (Cohn and others, 2013; Bulletin 17C, appendix 6).
#pragma once

#include <cstddef>
#include <vector>

namespace tailwise::detail {

/// The chance, among `count` normal values, that the one of this rank from the bottom lies lower
/// than `statistic`: its distance from the mean of those above it, over their standard deviation.
double grubbs_beck_pvalue(std::size_t count, std::size_t rank, double statistic);

/// How many of these values are low outliers: at most half, and none among fewer than ten.
std::size_t count_low_outliers(const std::vector<double>& descending);

}  // namespace tailwise::detail
