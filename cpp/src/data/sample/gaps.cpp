#include <algorithm>
#include <cmath>

#include "data/sample/top.hpp"
#include "support/kernels/kernels.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The ranks, among the first `most`, that lie above an improbable gap; the worst first.
///
/// In any smooth tail the spacings j (y_j - y_j+1) are nearly independent exponentials, and on
/// this log scale their mean does not rise towards the top. So a run of them is compared with
/// those below it. The run must also be wide, or slight heaping would count in a large sample.
std::vector<std::size_t> improbable_gaps(const std::vector<double>& y, std::size_t most,
                                         double budget) {
  const std::size_t size = y.size();
  constexpr double kWide = 0.7;  // the tail probability would halve across it
  constexpr std::size_t kReference = 40;
  std::vector<double> total(size, 0.0);  // of the first j spacings
  for (std::size_t j = 1; j < size; ++j) {
    total[j] = total[j - 1] + static_cast<double>(j) * (y[j - 1] - y[j]);
  }
  std::vector<std::pair<double, std::size_t>> found;
  for (std::size_t j = 1; j <= most; ++j) {
    double highest = 0;
    for (std::size_t run = 1; run == 1 || 8 * run <= j; run *= 2) {
      const std::size_t from = j + run - 1;
      const std::size_t to = std::min(size - 1, from + std::max(kReference, j));
      if (to < from + 5) break;
      const auto rank = static_cast<double>(j);
      const auto w = static_cast<double>(run);
      const auto l = static_cast<double>(to - from);
      const double below = total[to] - total[from];
      const double without_top = (below - rank * (y[from] - y[to])) / l;
      if (!(y[j - 1] - y[from] > kWide * without_top)) continue;
      const double ratio = (total[from] - total[j - 1]) / w / (below / l);
      if (!(ratio > 1)) continue;
      // The ratio is F-distributed: its exact tail for one spacing, Chernoff's bound for more.
      const double log_p =
          run == 1 ? -l * std::log1p(ratio / l)
                   : w * std::log(ratio) - (w + l) * std::log((w * ratio + l) / (w + l));
      highest = std::max(highest, allowance(budget, rank) - log_p);
    }
    if (highest > 0) found.emplace_back(highest, j);
  }
  std::sort(found.rbegin(), found.rend());
  std::vector<std::size_t> ranks;
  ranks.reserve(found.size());
  for (const auto& gap : found) ranks.push_back(gap.second);
  return ranks;
}

}  // namespace

double allowance(double budget, double j) { return std::log(budget / (j * (j + 1))); }

double cell_of_ties(const Top& top, std::size_t begin, std::size_t end) {
  const std::size_t next = top.end_of_ties(end);
  const double other = begin > 0         ? top[begin - 1] - top[begin]
                       : next < top.size ? top[end] - top[next]
                                         : kInfinity;
  return std::min(top[begin] - top[end], other);
}

std::vector<double> unrounded_logs(const Top& top, std::size_t count, double origin,
                                   std::size_t stride) {
  std::vector<double> logs((count + stride - 1) / stride);
  std::size_t begin = 0;
  std::size_t end = 0;
  double cell = 0;
  for (std::size_t i = 0, j = (count - 1) % stride; i < logs.size(); ++i, j += stride) {
    if (j >= end) {
      begin = stride == 1 ? j : top.start_of_ties(j);
      end = top.end_of_ties(j);
      if (end - begin > 1) cell = cell_of_ties(top, begin, end);
    }
    logs[i] = top[j] - origin;
    if (end - begin == 1) continue;
    const double slot = (static_cast<double>(j - begin) + 0.5) / static_cast<double>(end - begin);
    logs[i] += cell * (0.5 - slot);
  }
  kernels().logs(logs.data(), logs.size());
  return logs;
}

std::size_t most_outliers(const Top& top) {
  return top.n / 12 + 1;  // more would be a population of their own, not bad rows
}

std::vector<std::size_t> suspect_gaps(const Top& top, double false_alarms) {
  // Measuring from the median makes the test indifferent to the data's origin.
  const double origin = top[top.middle()];
  const std::size_t above = top.start_of_ties(top.middle());
  if (above < 10 || !std::isfinite(top[0] - origin)) return {};
  // Of a large sample only the top is seen, and bad rows may be much of that.
  const std::size_t most = std::min(above / (2 * top.size < top.n ? 2 : 6) + 1, most_outliers(top));
  std::vector<std::size_t> ranks = improbable_gaps(
      unrounded_logs(top, std::min(above * 2 / 3, 3 * most + 50), origin), most, false_alarms);
  for (std::size_t& rank : ranks) rank = top.end_of_ties(rank - 1);  // ties stand or fall together
  return ranks;
}

std::size_t count_detached(const Top& top) {
  std::size_t count = 0;
  for (int round = 0; round < 8; ++round) {
    const std::vector<std::size_t> gaps = suspect_gaps(top.without_first(count), 0.02);
    if (gaps.empty() || count + gaps[0] > most_outliers(top)) break;
    count += gaps[0];
  }
  return count;
}

}  // namespace tailwise::detail
