#include "data/dependence.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "data/series.hpp"

namespace tailwise::detail {

struct Dependence {
  bool clustered = false;
  std::size_t repeats = 1;
  /// For the top kFewest values, for twice as many, and so on.
  std::vector<double> widenings;
};

namespace {

constexpr std::size_t kFewest = 50;
constexpr std::size_t kShortest = 100;

struct Score {
  double place, value;
};

/// The variance of the sum of the scores over all blocks of this length, round a circle of n
/// places, beside what it would be if their order were random (Politis and Romano, 1992).
double variance_ratio(const std::vector<Score>& scores, double n, double block) {
  const std::size_t size = scores.size();
  const auto place = [&](std::size_t i) {
    return i < size ? scores[i].place : scores[i - size].place + n;
  };
  const auto value = [&](std::size_t i) { return scores[i < size ? i : i - size].value; };
  double total = 0;
  double squares = 0;
  double pairs = 0;
  double ahead = 0;   // the scores within a block after the i-th
  double moment = 0;  // and those times their places
  for (std::size_t i = 0, end = 0; i < size; ++i) {
    for (; end < i + size && (end <= i || place(end) - place(i) < block); ++end) {
      ahead += value(end);
      moment += value(end) * place(end);
    }
    ahead -= value(i);
    moment -= value(i) * place(i);
    pairs += value(i) * (ahead - (moment - ahead * place(i)) / block);
    total += value(i);
    squares += square(value(i));
  }
  const double mean_part = square(total) / n;
  return (squares + 2 * pairs - block * mean_part) / ((squares - mean_part) * (1 - block / n));
}

/// The degrees of freedom of that ratio.
double freedom(double n, double block) { return 1.5 * n / block; }

std::vector<double> block_lengths(double n) {
  std::vector<double> lengths;
  for (int halvings = 0; std::ldexp(n / 10, -halvings) >= 2; ++halvings)
    lengths.push_back(std::ldexp(n / 10, -halvings));
  return lengths;
}

bool is_bunched(const std::vector<Event>& events, double n, double shortest) {
  std::vector<Score> marks;
  marks.reserve(events.size());
  for (const Event& event : events) marks.push_back({event.place, 1});
  const std::vector<double> lengths = block_lengths(n);
  return std::any_of(lengths.begin(), lengths.end(), [&](double block) {
    // Wilson and Hilferty's cube root, and an allowance for how few pairs short blocks hold.
    const double variance = 2 / (9 * freedom(n, block));
    const double ratio = variance_ratio(marks, n, block);
    const double pairs = square(static_cast<double>(marks.size())) * block / n;
    return block >= shortest && ratio > 1.15 &&
           std::cbrt(ratio) - 1 + variance > (2.8 + 1.5 / std::sqrt(pairs)) * std::sqrt(variance);
  });
}

/// A value's pull on a far level grows with the log of its rarity, as in Hill's estimator.
double widening_of(const std::vector<Event>& events, std::size_t count, double n) {
  std::vector<Score> scores;
  for (const Event& event : events) {
    if (event.rank >= count) continue;
    const double rarity = static_cast<double>(count) / (static_cast<double>(event.rank) + 0.5);
    scores.push_back({event.place, std::log(rarity)});
  }
  // The block is the shortest that longer ones do not clearly add to.
  double best = 1;
  double factor = 1;
  for (const double block : block_lengths(n)) {
    const double ratio = variance_ratio(scores, n, block);
    const double noise = std::sqrt(2 / freedom(n, block));
    if (ratio / (1 + noise) <= best) continue;
    best = ratio / (1 + noise);
    // A record that missed the great bursts gives both too low a level and too low a ratio, the
    // more so the fewer bursts it holds.
    const double bursts = static_cast<double>(count) / ratio;
    factor = std::sqrt(ratio) * (1 + (1 - 1 / ratio) * (2 / std::sqrt(bursts)));
  }
  return factor;
}

std::shared_ptr<const Dependence> dependence_of(const SampleState& sample) {
  if (auto known = sample.dependence.get()) return known;
  auto found = std::make_shared<Dependence>();
  const std::size_t most = std::min(events_needed(sample.n), sample.kept() - 1);
  // Ties are taken whole, or the earliest of them would be picked and seem a burst.
  const Top top = sample.top(most + 1);
  const std::vector<Event> events = events_of(sample, top.count_above(top[most]));
  const auto n = static_cast<double>(sample.n);
  // Blocks within one date show nothing.
  const Period& period = sample.period;
  const double to_a_date =
      period.known() ? n * period.resolution / (period.last - period.first) : 0;
  found->clustered =
      events.size() >= 10 && is_bunched(events, n, to_a_date > 2 ? std::min(to_a_date, n / 10) : 0);
  std::size_t runs = 1;
  for (std::size_t i = 1; i < events.size(); ++i) {
    const bool adjacent = events[i].place - events[i - 1].place < 1.5;
    runs += adjacent && top[events[i].rank] == top[events[i - 1].rank] ? 0 : 1;
  }
  if (found->clustered) found->repeats = std::max<std::size_t>(events.size() / runs, 1);
  for (std::size_t count = kFewest; found->widenings.empty() || count / 2 < most; count *= 2) {
    const std::size_t untied = top.count_above(top[std::min(count, most)]);
    found->widenings.push_back(untied < 5 ? 1 : widening_of(events, untied, n));
  }
  sample.dependence.set(found);
  return found;
}

}  // namespace

std::size_t events_needed(std::size_t n) { return std::clamp<std::size_t>(n / 10, 15, 12'800); }

bool clusters_in_time(const SampleState& sample) {
  return sample.period.first < sample.period.last && !sample.declustered &&
         !sample.has_runners_up() && sample.n >= kShortest && dependence_of(sample)->clustered;
}

double widening(const SampleState& sample, std::size_t k) {
  if (sample.declustered) return 1;
  require(!sample.has_runners_up(), "Block intervals take one value from each year. Use r = 1.");
  require(sample.n >= kShortest, "Block intervals need at least ", kShortest,
          " values, and there are ", sample.n, ". Use the default intervals.");
  const auto found = dependence_of(sample);
  std::size_t step = 0;
  while (step + 1 < found->widenings.size() && kFewest << step < 2 * k) ++step;
  return found->widenings[step];
}

std::size_t repeats(const SampleState& sample) {
  return clusters_in_time(sample) ? dependence_of(sample)->repeats : 1;
}

bool is_storm(const SampleState& sample, std::size_t first, std::size_t count) {
  if (!(sample.period.first < sample.period.last) || sample.declustered || count == 0) return false;
  if (count == 1 && !clusters_in_time(sample)) return false;
  const std::size_t depth = first + count + std::min(sample.n / 100, events_needed(sample.n));
  const std::vector<Event> events = events_of(sample, std::min(depth, sample.kept()));
  // Where a tenth of the values are in question, many are neighbours by chance.
  const double by_chance = 2 * static_cast<double>(depth) / static_cast<double>(sample.n);
  double accompanied = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events[i].rank < first || events[i].rank >= first + count) continue;
    const bool before = i > 0 && events[i].place - events[i - 1].place < 1.5;
    const bool after = i + 1 < events.size() && events[i + 1].place - events[i].place < 1.5;
    accompanied += before || after ? 1 : 0;
  }
  return accompanied > (0.5 + by_chance) * static_cast<double>(count);
}

}  // namespace tailwise::detail
