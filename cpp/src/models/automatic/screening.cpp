#include "models/automatic/screening.hpp"

#include <algorithm>

#include "data/dependence/dependence.hpp"
#include "models/automatic/drift.hpp"
#include "support/numerics/random.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// Up to this size the whole sample is sorted, to look for unit errors.
constexpr std::size_t kSortedWhole = 2 * kScreened;

/// The top of what is left, and enough of it to see well past any great run of ties.
Top top_without(const Plan& plan, const Ranks& gone, std::size_t depth) {
  const SampleState& sample = plan.data();
  constexpr int kFewestSteps = 4;  // as many as it takes to tell a pile-up from a coarse scale
  for (std::size_t size = std::min(sample.kept(), gone.end() + depth);;
       size = std::min(sample.kept(), 2 * size)) {
    Top rest = gone.taken_from(sample.ranked(size));
    const double last = rest[rest.size - 1];
    const bool swamped = 4 * rest.start_of_ties(rest.size / 2) < rest.size &&
                         rest[rest.size / 2] == rest[rest.size * 3 / 4];
    std::size_t shown = 0;
    for (int steps = 0; steps < kFewestSteps && shown < rest.size; ++steps)
      shown = rest.end_of_ties(shown);
    if ((!swamped && shown < rest.size) || size == sample.n) return rest;
    if (size < sample.kept()) continue;
    if (!swamped) return rest;
    require(rest[0] > last && !is_usual_code(last), "Nearly all of the ", size,
            " values that the sample kept are ", plan->frame.outward(last),
            ". If that is a code, leave it out as missing. Otherwise use a larger keep.");
    return rest;
  }
}

/// Rows drawn at random from what is left of a large sample.
Top some_rows(const SampleState& sample, const Top& rest) {
  const Column column = sample.column();
  Buffer<double> some(kScreened / 2);
  Random random(0, 0);
  const auto any_row = [&]() -> std::size_t {
    if (!sample.is_counted()) return random.below(column.size);
    const Buffer<std::size_t>& starts = sample.positions;
    const auto next =
        std::upper_bound(starts.begin() + 1, starts.end(), random.below(sample.seen()));
    return static_cast<std::size_t>(next - starts.begin()) - 1;
  };
  for (double& x : some) x = column.facing_up(any_row());
  some.erase(std::remove_if(some.begin(), some.end(), [&](double x) { return !(x <= rest[0]); }),
             some.end());
  const std::size_t size = some.size();
  kernels().sort(some.data(), size, 0, size);
  return make_top(std::move(some), size);
}

/// A large sample is sorted whole only if some of its rows show unit errors, or a group too large
/// for its top to hold. UnitErrors then count only if likely. Otherwise its answer is that of its
/// top alone.
void look_deeper(const Plan& plan, std::size_t absurd, bool for_unit_errors, Screening& found) {
  const SampleState& sample = plan.data();
  // UnitErrors are taken out one by one.
  for_unit_errors = for_unit_errors && !(sample.is_counted() && sample.n > kMostRepeated);
  if (found.rest.size < found.rest.n) {
    const Top some = some_rows(sample, found.rest);
    if (some.size < 100) return;
    const bool deep_group = 2 * detached_group(some) * found.rest.n > some.size * found.rest.size;
    if (!deep_group && !(for_unit_errors && find_unit_errors(some).log_odds > 0)) return;
    found.rest = top_without(plan, found.gross, sample.n);
  }
  if (for_unit_errors) found.unit_errors = find_unit_errors(found.rest, absurd);
  // One far value, such as a crash, makes no share of rows.
  if (UnitErrors& own = found.unit_errors; own.log_odds > 2 && !own.sure) {
    const UnitErrors without_largest = find_unit_errors(found.rest.without_first(1));
    if (without_largest.ranks.empty() || without_largest.log_odds < 1) own.log_odds = 2;
  }
  if (sample.n > kSortedWhole && !(found.unit_errors.log_odds > 2)) found.unit_errors = {};
}

/// Whether what stands apart is a storm: it lies together in time, varies as a stuck gauge does
/// not, and begins less than a hundred times above the rest.
bool is_weather(const SampleState& sample, const Screening& found, const FarGroup& group) {
  const std::size_t count =
      std::max(group.absurd, found.unit_errors.sure ? found.unit_errors.evident : 0);
  const Top& top = found.rest;
  if (count == 0 || (count > 1 && top[0] == top[count - 1] && count > 3 * repeats(sample) - 2))
    return false;
  const double origin = top[top.middle()];
  return top[count - 1] - origin < 100 * (top[count] - origin) &&
         is_storm(sample, found.gross.rank_among_all(0), count);
}

/// A storm's values vouch for each other, and keep their whole weight.
void find_suspects(const SampleState& sample, std::size_t far, Screening& found) {
  // A dry river is no error, however far it lies from a flowing one.
  if (found.rest[0] == 0) return;
  found.weights = doubtful_weights(found.rest);
  if (is_storm(sample, found.gross.rank_among_all(0), found.weights.size())) found.weights.clear();
  found.far = std::max({far, found.weights.size(), detached_group(found.rest)});
}

}  // namespace

Screening screen(const Plan& plan, std::size_t depth, bool doubtful_too, std::size_t spikes) {
  const SampleState& sample = plan.data();
  constexpr int kRounds = 12;
  constexpr std::size_t kFewestLeft = 10;
  const bool whole = sample.kept() == sample.n;
  depth = std::max(depth, screened_depth(sample));
  Screening found{Ranks(spikes), top_without(plan, Ranks(spikes), depth), {}};
  const auto take_out = [&](Ranks::Run run) {
    found.gross.add(run);
    found = {found.gross, top_without(plan, found.gross, depth), {}};
  };
  for (int round = 0; round < kRounds; ++round) {
    std::optional<Ranks::Run> run = find_code(found.rest);
    if (!run) {
      const Top head = found.rest.first(std::min(found.rest.size, kScreened));
      const FarGroup group = head[0] == 0 ? FarGroup{} : far_group(head);
      if (whole)
        look_deeper(plan, group.absurd, pile_of(head).count == 0 && repeats(sample) == 1, found);
      const bool weather = !doubtful_too && is_weather(sample, found, group);
      if (weather) found.unit_errors = {};
      // UnitErrors account for the rows that hide among the sound ones too.
      if (found.unit_errors.sure && 2 * found.unit_errors.likely >= group.absurd) break;
      if (weather || group.absurd == 0) {
        find_suspects(sample, group.doubtful, found);
        break;
      }
      found.far = group.doubtful;
      run = Ranks::Run{0, group.absurd};
    }
    if (found.rest.size < run->count + kFewestLeft) break;
    take_out(*run);
  }
  if (doubtful_too && found.far > 0 && found.rest.size >= found.far + kFewestLeft)
    take_out({0, found.far});
  return found;
}

}  // namespace tailwise::detail
