#include "data/sample/ranks.hpp"

#include <algorithm>

#include "data/sample/counted.hpp"

namespace tailwise::detail {

Ranks Ranks::of(const std::vector<std::size_t>& ranks) {
  Ranks set;
  for (const std::size_t rank : ranks) {
    if (set.runs_.empty() || rank > set.end()) set.runs_.push_back({rank, 0});
    ++set.runs_.back().count;
  }
  set.size_ = ranks.size();
  return set;
}

void Ranks::add(Run run) {
  if (run.count == 0) return;
  std::size_t first = rank_among_all(run.first);
  const std::size_t end = rank_among_all(run.first + run.count);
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

std::size_t Ranks::rank_among_all(std::size_t rank) const {
  for (const Run& run : runs_) rank += run.first <= rank ? run.count : 0;
  return rank;
}

std::vector<Ranks::Run> Ranks::first_others(std::size_t count) const {
  std::vector<Run> others;
  std::size_t from = 0;
  for (std::size_t i = 0; count > 0; ++i) {
    const std::size_t size = i < runs_.size() ? std::min(count, runs_[i].first - from) : count;
    if (size > 0) others.push_back({from, size});
    count -= size;
    if (i < runs_.size()) from = runs_[i].first + runs_[i].count;
  }
  return others;
}

Top Ranks::taken_from(const Top& top) const {
  if (leading()) return top.without_first(size_);
  const std::vector<Run> others = first_others(top.size - size_);
  if (top.runs) {
    Runs left;
    for (const Run& run : others) top.add_to(left, run.first, run.first + run.count);
    return make_top(std::move(left), top.n - size_);
  }
  Buffer<double> values(top.size - size_);
  double* next = values.data();
  for (const Run& run : others) next = std::copy_n(top.x + run.first, run.count, next);
  return make_top(std::move(values), top.n - size_);
}

RankedRows rows_at(const Sample& sample, const std::vector<Ranks::Run>& runs) {
  RankedRows found;
  if (runs.empty()) return found;
  const SampleState& data = state_of(sample);
  const auto order = data.is_counted() ? order_of(data) : nullptr;
  const std::vector<std::size_t> positions =
      order ? std::vector<std::size_t>() : sample.positions(runs.back().first + runs.back().count);
  for (const Ranks::Run& run : runs) {
    for (std::size_t rank = run.first, next = 0; rank < run.first + run.count; rank = next) {
      const std::size_t slot = order ? order->holding(rank) : 0;
      const std::size_t position = order ? data.label(order->rows[slot]) : positions[rank];
      next = order ? order->ends[slot] : rank + 1;
      // Values that were written out from one counted row follow each other.
      if (!found.positions.empty() && found.positions.back() == position) continue;
      found.positions.push_back(position);
      found.ranks.push_back(rank);
    }
  }
  return found;
}

}  // namespace tailwise::detail
