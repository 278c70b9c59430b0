// The logarithms that most methods work on. They are built from the gaps between neighbours, so
// the data's unit drops out and close values do not cancel.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "data/sample/sample_state.hpp"
#include "support/numerics/panels.hpp"
#include "support/numerics/quadrature.hpp"

namespace tailwise::detail {

/// j + 1, by way of a signed number, which converts in one step.
inline double rank_of(std::size_t j) {
  return static_cast<double>(static_cast<std::ptrdiff_t>(j) + 1);
}

/// [j] = log(x[j] / x[j + 1]).
inline Buffer<double> log_gaps(const Top& top) {
  Buffer<double> gaps(top.size - 1);
  kernels().log_gaps(top.x, gaps.size(), gaps.data());
  return gaps;
}

/// [j] = (j + 1) log(x[j] / x[j + 1]): the scaled spacings.
inline Buffer<double> spacings(const Top& top) {
  Buffer<double> z = log_gaps(top);
  for (std::size_t j = 0; j < z.size(); ++j) z[j] *= rank_of(j);
  return z;
}

/// Running sums of terms that are not negative. Pairs are added first, to halve the wait on the
/// total.
inline void accumulate(Buffer<double>& terms) {
  double total = 0;
  std::size_t j = 0;
  for (; j + 1 < terms.size(); j += 2) {
    const double pair = terms[j] + terms[j + 1];
    terms[j] += total;
    terms[j + 1] = total += pair;
  }
  if (j < terms.size()) terms[j] += total;
}

/// [j] = log(x[0] / x[j]), ascending. The log excess of x[j] over x[k] is [k] - [j].
inline Buffer<double> log_drops(const Top& top) {
  Buffer<double> drops(top.size);
  drops[0] = 0;
  kernels().log_gaps(top.x, top.size - 1, drops.data() + 1);
  accumulate(drops);
  return drops;
}

/// Those log drops, however the values are held. Values that are held as runs must start at the
/// first of them.
class Drops {
 public:
  explicit Drops(const Top& top) : runs_(top.runs) {
    const std::size_t size = runs_ ? runs_->holding(top.size - 1) + 1 : 0;
    drops_ = log_drops(runs_ ? Top{{}, runs_->values.data(), size, top.n} : top);
  }
  double operator[](std::size_t rank) const { return drops_[runs_ ? runs_->holding(rank) : rank]; }
  CompressedPoints points(std::size_t largest_k) const {
    return runs_ ? CompressedPoints(drops_.data(), runs_->ends)
                 : CompressedPoints(drops_.data(), largest_k);
  }
  /// The mean and the variance of the top k log excesses. It takes a step for each run.
  std::array<double, 2> moments(std::size_t k) const {
    const double last = (*this)[k];
    const auto mean_of = [&](const auto& f) {
      double total = 0;
      for (std::size_t i = 0, from = 0; from < k; from = runs_->ends[i++])
        total += static_cast<double>(std::min(runs_->ends[i], k) - from) * f(last - drops_[i]);
      return total / static_cast<double>(k);
    };
    const double mean = mean_of([](double excess) { return excess; });
    const bool tied = runs_->ends[0] >= k;
    return {mean, tied ? 0 : mean_of([&](double excess) { return square(excess - mean); })};
  }

 private:
  std::shared_ptr<const Runs> runs_;
  Buffer<double> drops_;
};

/// [j] = f(argument(j)), where f is one of the kernels that work in place.
template <class Argument>
Buffer<double> tabulated(void (*f)(double*, std::size_t), std::size_t count,
                         const Argument& argument) {
  Buffer<double> values(count);
  for (std::size_t j = 0; j < count; ++j) values[j] = argument(j);
  f(values.data(), count);
  return values;
}

/// [j] = log(j + 1).
inline Buffer<double> log_ranks(std::size_t count) {
  return tabulated(kernels().logs, count, rank_of);
}

/// What `over_ranks` visits, and for each rank log(end / rank).
struct RankGroups {
  RankGroups(std::size_t k, double end) {
    ranks.resize(std::min<std::size_t>(k, kExactRanks));
    counts.resize(ranks.size());
    over_ranks(k, [&](double rank, double count) {
      ranks[size] = rank;
      counts[size++] = count;
    });
    depths = tabulated(kernels().log1ps, size,
                       [&](std::size_t i) { return (end - ranks[i]) / ranks[i]; });
  }
  static RankGroups just(std::size_t rank, double end) {
    RankGroups one(1, end / static_cast<double>(rank));
    one.ranks[0] = static_cast<double>(rank);
    return one;
  }

  std::size_t size = 0;
  Buffer<double> ranks, counts, depths;
};

/// The median log excess over log 2: the robust start for gamma. 0 if most values are tied.
template <class LogDrops>
double median_index(const LogDrops& drops, std::size_t k) {
  return ((drops[k] - drops[(k - 1) / 2]) + (drops[k] - drops[k / 2])) / (2 * kLog2);
}

}  // namespace tailwise::detail
