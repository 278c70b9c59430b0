#include "data/dependence/dependence.hpp"

#include <algorithm>

#include "data/series/series.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// Estimates share the widenings of the top kFewest values, of twice as many, and so on.
constexpr std::size_t kFewest = 50;
constexpr std::size_t kDoublings = 9;
constexpr std::size_t kShortest = 100;

}  // namespace

struct Dependence {
  bool clustered = false;
  std::size_t repeats = 1;
  /// The values looked at, and then the next.
  Top top{};
  /// How many of them are above that.
  std::size_t count = 0;
  /// Worked out when first asked for.
  Cached<std::vector<Event>> ranked;
  Cached<ClusterSizes> sizes;
  std::array<std::array<Cached<Widenings>, 2>, kDoublings> widenings;

  /// Ties are taken whole, or the earliest of them would be picked and seem a burst.
  std::size_t untied(std::size_t count) const {
    return top.start_of_ties(std::min(count, top.size - 1));
  }
  const std::vector<Event>& events(const SampleState& sample) const {
    if (!ranked.get())
      ranked.set_once(std::make_shared<const std::vector<Event>>(events_of(sample, count)));
    return *ranked.get();
  }
};

namespace {

/// `score` takes the log of a value's rarity among the top `count`.
template <class Function>
Scores scores_of(const std::vector<Event>& events, std::size_t count, const Function& score) {
  Scores found;
  found.reserve(count);
  for (const Event& event : events) {
    const double rarity = static_cast<double>(count) / (static_cast<double>(event.rank) + 0.5);
    if (event.rank < count) found.push_back({event.serial, score(std::log(rarity))});
  }
  return found;
}

Scores marks_of(const std::vector<Event>& events, std::size_t count) {
  return scores_of(events, count, [](double /*rarity*/) { return 1.0; });
}

/// Those of all the values looked at. Most series need no more, and so no ranks.
Scores every_mark(const Dependence& found, const SampleState& sample) {
  if (!rows_are_in_order(sample)) return marks_of(found.events(sample), found.count);
  Buffer<std::size_t> rows(found.count);
  sample.column().scan(found.top[found.top.size - 1], rows.data(), rows.size());
  Scores marks(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) marks[i] = {static_cast<double>(rows[i]), 1};
  return marks;
}

std::size_t repeats_among(const std::vector<Event>& events, const Top& top) {
  std::size_t runs = 1;
  for (std::size_t i = 1; i < events.size(); ++i) {
    const bool adjacent = events[i].serial - events[i - 1].serial < 1.5;
    runs += adjacent && top[events[i].rank] == top[events[i - 1].rank] ? 0 : 1;
  }
  return std::max<std::size_t>(events.size() / runs, 1);
}

std::shared_ptr<const Dependence> dependence_of(const SampleState& sample) {
  if (auto known = sample.dependence.get()) return known;
  auto found = std::make_shared<Dependence>();
  found->top = sample.top(std::min(events_needed(sample.n) + 1, sample.kept()));
  found->count = found->untied(found->top.size);
  const auto n = static_cast<double>(sample.n);
  // Blocks within one date show nothing.
  const Period& period = sample.period;
  const double to_a_date =
      period.known() ? n * period.resolution / (period.local().last - period.local().first) : 0;
  found->clustered =
      found->count >= 10 &&
      is_bunched(every_mark(*found, sample), n, to_a_date > 2 ? std::min(to_a_date, n / 10) : 0);
  if (found->clustered) found->repeats = repeats_among(found->events(sample), found->top);
  sample.dependence.set(found);
  return found;
}

/// A record that missed the great bursts gives both too low a level and too low a ratio, the more
/// so the fewer bursts it holds.
double widening_for(double ratio, double count) {
  return std::sqrt(ratio) * (1 + (1 - 1 / ratio) * (2 / std::sqrt(std::max(count / ratio, 4.0))));
}

/// A value's pull on the level at `depth` past the threshold. It is the chance of passing that
/// level, expanded in the Laguerre polynomials that the method's parameters stand for.
double pull(double rarity, double depth, bool with_shape) {
  const auto second = [](double t) { return t * t / 2 - 2 * t + 1; };
  const double linear = 1 + depth * (rarity - 1);
  return with_shape ? linear + (depth * depth / 2 - depth) * second(rarity) : linear;
}

}  // namespace

double ClusterSizes::at(double count) const {
  if (steps.empty()) return 1;
  // Too few clusters show the size at the very top. It shrinks slowly, as on real records.
  if (count <= steps[0].count)
    return 1 + (steps[0].size - 1) * std::pow(std::max(count, 1.0) / steps[0].count, 0.3);
  for (std::size_t i = 1; i < steps.size(); ++i) {
    const Step& low = steps[i - 1];
    const Step& high = steps[i];
    if (count > high.count) continue;
    const double share = std::log(count / low.count) / std::log(high.count / low.count);
    return low.size * std::pow(high.size / low.size, share);
  }
  return steps.back().size;
}

double ClusterSizes::widening(double count) const { return widening_for(at(count), count); }

double Widenings::at(double depth) const {
  std::size_t i = 1;
  while (i + 1 < kDepths.size() && kDepths[i] < depth) ++i;
  const double share =
      std::clamp((depth - kDepths[i - 1]) / (kDepths[i] - kDepths[i - 1]), 0.0, 1.0);
  return factors[i - 1] + share * (factors[i] - factors[i - 1]);
}

std::size_t events_needed(std::size_t n) { return std::clamp<std::size_t>(n / 10, 15, 12'800); }

bool clusters_in_order(const SampleState& sample) {
  // Where a threshold was high, every row is large. That is no burst. Rows that are still counted
  // have no order.
  return !sample.declustered && !sample.has_runners_up() && !sample.hides_some() &&
         !sample.is_counted() && sample.n >= kShortest && dependence_of(sample)->clustered;
}

bool clusters_in_time(const SampleState& sample) {
  return sample.period.lasts() && clusters_in_order(sample);
}

std::shared_ptr<const ClusterSizes> cluster_sizes(const SampleState& sample) {
  constexpr double kFewestClusters = 6;
  require(sample.n >= kShortest, "Block intervals need at least ", kShortest,
          " values, and there are ", sample.n, ". Use the default intervals.");
  const auto found = dependence_of(sample);
  if (auto known = found->sizes.get()) return known;
  const auto n = static_cast<double>(sample.n);
  auto sizes = std::make_shared<ClusterSizes>();
  std::vector<ClusterSizes::Step>& steps = sizes->steps;
  const std::size_t most = found->count;
  for (std::size_t asked = 8, before = 4; asked / 2 < most; asked *= 2) {
    const std::size_t count = found->untied(asked);
    if (count <= before) continue;
    before = count;
    if (steps.size() == 1 && steps[0].count < kFewestClusters * steps[0].size) steps.clear();
    steps.push_back(
        {static_cast<double>(count), settled_ratio(marks_of(found->events(sample), count), n)});
  }
  if (const std::size_t count = found->untied(most / 2); count >= 5) {
    const Scores marks = marks_of(found->events(sample), count);
    const double year = std::min(n / years_or_as_if_daily(sample), n / 5);
    const double quick = year < 52 ? 1 : variance_ratio(marks, n, year / 26);
    sizes->persistence =
        std::max(variance_ratio(marks, n, std::max(year, 2.0)) / std::max(quick, 1.0), 1.0);
  }
  found->sizes.set(sizes);
  return sizes;
}

std::shared_ptr<const Widenings> widenings(const SampleState& sample, std::size_t k,
                                           bool with_shape) {
  const auto found = dependence_of(sample);
  std::size_t step = 0;
  while (step + 1 < kDoublings && kFewest << step < std::min(k, found->count)) ++step;
  const Cached<Widenings>& cached = found->widenings[step][with_shape ? 1 : 0];
  if (auto known = cached.get()) return known;
  const std::size_t count = found->untied(kFewest << step);
  const auto n = static_cast<double>(sample.n);
  auto made = std::make_shared<Widenings>();
  for (std::size_t i = 0; i < Widenings::kDepths.size(); ++i) {
    const auto score = [&](double t) { return pull(t, Widenings::kDepths[i], with_shape); };
    const double ratio =
        count < 5 ? 1 : settled_ratio(scores_of(found->events(sample), count, score), n);
    made->factors[i] = widening_for(ratio, static_cast<double>(count));
  }
  cached.set(made);
  return made;
}

std::size_t repeats(const SampleState& sample) {
  return clusters_in_time(sample) ? dependence_of(sample)->repeats : 1;
}

bool is_storm(const SampleState& sample, std::size_t first, std::size_t count) {
  if (!sample.period.lasts() || sample.declustered || sample.hides_some() || count == 0)
    return false;
  if (count == 1 && !clusters_in_time(sample)) return false;
  const std::size_t depth = first + count + std::min(sample.n / 100, events_needed(sample.n));
  const std::vector<Event> events = events_of(sample, std::min(depth, sample.kept()));
  // Where a tenth of the values are in question, many are neighbours by chance.
  const double by_chance = 2 * static_cast<double>(depth) / static_cast<double>(sample.n);
  double accompanied = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (events[i].rank < first || events[i].rank >= first + count) continue;
    const bool before = i > 0 && events[i].serial - events[i - 1].serial < 1.5;
    const bool after = i + 1 < events.size() && events[i + 1].serial - events[i].serial < 1.5;
    accompanied += before || after ? 1 : 0;
  }
  return accompanied > (0.5 + by_chance) * static_cast<double>(count);
}

}  // namespace tailwise::detail
