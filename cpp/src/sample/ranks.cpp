#include "sample/ranks.hpp"

#include <algorithm>

namespace tailwise::detail {

void Ranks::add(Run run) {
  if (run.count == 0) return;
  std::size_t first = place_of(run.first);
  const std::size_t end = place_of(run.first + run.count);
  const auto touches = [&](const Run& r) { return r.first + r.count >= first && r.first < end; };
  const auto from = std::find_if(runs_.begin(), runs_.end(), touches);
  if (from != runs_.end()) first = std::min(first, from->first);
  runs_.erase(std::remove_if(from, runs_.end(), touches), runs_.end());
  const auto later = [&](const Run& r) { return r.first > first; };
  runs_.insert(std::find_if(runs_.begin(), runs_.end(), later), {first, end - first});
  size_ += run.count;
}

std::vector<std::size_t> Ranks::listed() const {
  std::vector<std::size_t> ranks;
  ranks.reserve(size_);
  for (const Run& run : runs_) {
    for (std::size_t i = 0; i < run.count; ++i) ranks.push_back(run.first + i);
  }
  return ranks;
}

std::size_t Ranks::before(std::size_t rank) const {
  std::size_t count = 0;
  for (const Run& run : runs_) count += std::min(run.count, rank - std::min(rank, run.first));
  return count;
}

std::size_t Ranks::place_of(std::size_t rank) const {
  for (const Run& run : runs_) rank += run.first <= rank ? run.count : 0;
  return rank;
}

Top Ranks::taken_from(const Top& top) const {
  if (leading()) return top.without_first(size_);
  Buffer<double> values(top.size - size_);
  for (std::size_t j = 0; j < values.size(); ++j) values[j] = top[place_of(j)];
  return make_top(std::move(values), top.n - size_);
}

}  // namespace tailwise::detail
