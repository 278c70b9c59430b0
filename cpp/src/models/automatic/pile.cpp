#include <algorithm>

#include "models/automatic/drift.hpp"

namespace tailwise::detail {
namespace {

/// Whether these ties are far more than a tail that goes on could hold at its end.
bool ends_the_data(const Top& top, std::size_t first, std::size_t end) {
  const std::size_t count = end - first;
  if (count < 5 || end == top.size) return false;
  std::size_t rival = 0;
  std::size_t groups = 0;
  for (std::size_t j = end;
       j < top.size && (groups < 3 || j < end + std::min<std::size_t>(count, 100)); ++groups) {
    const std::size_t next = top.end_of_ties(j);
    rival = std::max(rival, next - j);
    j = next;
  }
  if (count > 3 * rival) return true;
  // Among other heaps, or on a coarse scale such as a rating: if the counts fell on as they do,
  // the next step would not be empty.
  const std::size_t below = top.end_of_ties(end) - end;
  return first == 0 && groups > 1 &&
         (count >= below ? count >= 10 : count >= (40 * below + count - 1) / count);
}

}  // namespace

Pile pile_of(const Top& top) {
  const double middle = top[top.middle()];
  for (std::size_t first = 0; 50 * first < top.size;) {
    const std::size_t end = top.end_of_ties(first);
    const double scale = top[first] - std::min(middle, top[std::min(top.size - 1, 2 * end)]);
    const bool close = top[0] - top[first] <= scale / 4;
    if (close && 200 * first <= end - first && ends_the_data(top, first, end))
      return {end - first, first};
    if (top[0] - top[first] > (top[0] - top[top.size - 1]) / 4) break;
    if (end == top.size) break;
    // A pile-up outnumbers those past it, so it reaches twice as deep as this run ends.
    first = top.start_of_ties(std::min(2 * end, top.size - 1));
  }
  return {};
}

}  // namespace tailwise::detail
