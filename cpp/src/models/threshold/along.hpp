// Solves one estimator at many k.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "models/estimators/estimator.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {

/// A list of k in any order, or, if that is empty, `count` of them in a row from `first`.
struct KList {
  std::vector<std::size_t> listed;
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t size() const { return listed.empty() ? count : listed.size(); }
  std::size_t operator[](std::size_t i) const { return listed.empty() ? first + i : listed[i]; }
};

/// Every k up to `dense`, then steps of one part in `fineness`, and `last`.
inline std::vector<std::size_t> k_grid(std::size_t first, std::size_t last, std::size_t dense,
                                       std::size_t fineness) {
  std::vector<std::size_t> grid;
  for (std::size_t k = first; k < last; k += k < dense ? 1 : 1 + k / fineness) grid.push_back(k);
  grid.push_back(last);
  return grid;
}

/// Calls store(i, estimate) for each k, on threads. Every k is solved from its own robust start,
/// as a single fit is. Runs of nearby k share a solver, and so its compressed data; the runs
/// depend on the list alone, so the result does not depend on the threads.
template <class Store>
void solve_along(const Estimator& estimator, const Top& top, const KList& ks,
                 const Execution& execution, const Store& store) {
  std::vector<std::size_t> order(ks.listed.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return ks[a] < ks[b]; });
  const auto row = [&](std::size_t i) { return order.empty() ? i : order[i]; };

  const bool quick = estimator.traits.has(Traits::constant_time);
  // Each run reads all the values above it, so there must not be ever more of them.
  const std::size_t longest =
      std::max<std::size_t>(ks.size() > 0 ? ks[row(ks.size() - 1)] / 8 : 0, 32768);
  std::vector<std::size_t> starts{0};
  while (starts.back() < ks.size()) {
    const std::size_t k = ks[row(starts.back())];
    const std::size_t span = quick ? 65536 : std::clamp<std::size_t>(k / 3, 160, longest);
    std::size_t end = std::min(ks.size(), starts.back() + (order.empty() ? span : 1));
    while (end < ks.size() && ks[row(end)] < k + span) ++end;
    starts.push_back(end);
  }

  const Solvers solvers = estimator.prepare(top);
  const std::size_t between_checks = estimator.traits.has(Traits::quadratic) ? 0 : 255;
  parallel_for(starts.size() - 1, execution, [&](std::size_t task, const Checkpoint& checkpoint) {
    const std::size_t run = starts.size() - 2 - task;  // the longest first
    const std::size_t end = starts[run + 1];
    const Solver solver = solvers(ks[row(end - 1)], end - starts[run] > 8);
    Estimate e;
    const std::size_t begin = starts[run];
    if (quick && order.empty()) {  // the same, with nothing to look up again at each k
      const Store own = store;
      for (std::size_t i = begin, k = ks[begin]; i < end; ++i, ++k) {
        solve(estimator, solver, top, k, e);
        own(i, e);
      }
      return;
    }
    for (std::size_t i = begin; i < end; ++i) {
      if ((i & between_checks) == 0) checkpoint();
      solve(estimator, solver, top, ks[row(i)], e);
      store(row(i), e);
    }
  });
}

}  // namespace tailwise::detail
