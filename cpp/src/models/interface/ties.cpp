#include "models/interface/ties.hpp"

#include <algorithm>

namespace tailwise::detail {

bool note_ties(const Top& all, std::size_t discounted, double sign, bool on_spacings,
               const TieWords& words, Notes& notes) {
  const Top top = all.without_first(std::min(discounted, all.size - 2));
  const std::size_t k = top.size - 1;
  std::size_t distinct = 0;
  std::size_t at_top = 0;
  std::size_t second = 0;
  std::size_t biggest = 0;
  for (std::size_t begin = 0, end = 0; begin < top.size; begin = end, ++distinct) {
    end = top.end_of_ties(begin);
    if (distinct == 0) at_top = end;
    if (distinct > 0 && distinct < 4) second = std::max(second, end - begin);
    if (distinct > 0) biggest = std::max(biggest, end - begin);
  }
  if (at_top >= 4 && at_top > 2 * second) {
    notes.push_back(
        text(at_top, " values pile up at ", sign * top[0],
             ", which looks like a cap such as a policy limit. The true values there are unknown, ",
             words.at_a_cap, " If so, mark them as censored (--censored or --limit)."));
  }
  const bool heavy =
      (biggest >= 5 && (10 * biggest >= k || (2 * distinct < k && 50 * biggest >= k))) ||
      (on_spacings && 20 * distinct < 17 * k);
  if (heavy) {
    notes.push_back(text("There are heavy ties: the top ", top.size, " values take only ", distinct,
                         " different ones. ", words.when_heavy));
  }
  return heavy || at_top >= 4;
}

}  // namespace tailwise::detail
