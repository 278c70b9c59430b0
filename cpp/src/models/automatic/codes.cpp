// Codes that stand for a missing value, such as 99.0 or 99999.
#include <algorithm>

#include "data/sample/top.hpp"
#include "models/automatic/screening.hpp"

namespace tailwise::detail {
namespace {

/// Whether these ties lie too far past the values below them to be a cap or a heap.
bool detached(const Top& top, std::size_t first, std::size_t end, bool usual) {
  const Top rest = top.without_first(end);
  const double origin = rest[rest.middle()];
  const std::size_t above = rest.start_of_ties(rest.middle());
  const std::size_t count = end - first;
  if (above < 3)
    return usual && rest[0] > rest[rest.size - 1] &&
           top[first] - rest[0] > 5 * (rest[0] - rest[rest.size - 1]);
  const std::size_t known = std::clamp<std::size_t>(above * 2 / 3, 2, 30);
  const std::vector<double> y = unrounded_logs(rest, known + 1, origin);
  double slope = 0;
  for (std::size_t j = 0; j < known; ++j) slope += (y[j] - y[known]) / static_cast<double>(known);
  // One step of a coarse scale is no gap.
  const std::size_t next = rest.end_of_ties(0);
  const double step = next > 1 ? rest[0] - rest[next] : 0;
  const double gap =
      std::log(std::max(top[first] - step, rest[0]) - origin) - std::log(rest[0] - origin);
  // Had they been cut down to a cap, so many would have fallen into the gap on their way.
  const double missing = static_cast<double>(count) * gap / slope;
  if (!usual) return count >= 3 && gap > std::log(10.0) && missing > 15;
  if (first > 0) return missing > 30 && count > 10 * next;
  return missing > 30 || (missing > 5 && gap > std::log(count == 1 ? 3.0 : 1.5));
}

}  // namespace

std::optional<Ranks::Run> find_code(const Top& top) {
  for (std::size_t first = 0; 2 * first < top.size;) {
    const std::size_t end = top.end_of_ties(first);
    if (end == top.size) break;
    // Real values may lie beyond a code, but then it must outnumber them.
    if (end - first > first && top[first] != 0) {
      const bool usual = is_usual_code(top[first]);
      if ((usual || (first == 0 && end >= 3)) && detached(top, first, end, usual))
        return Ranks::Run{first, end - first};
    }
    // So the next that could be one reaches twice as deep as this ends.
    first = top.start_of_ties(std::min(2 * end, top.size - 1));
  }
  return std::nullopt;
}

}  // namespace tailwise::detail
