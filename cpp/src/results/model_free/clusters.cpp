// Declustering, beyond what the public header offers.
#include <algorithm>
#include <cmath>

#include "data/sample/counted.hpp"
#include "data/sample/intake.hpp"
#include "data/series/series.hpp"
#include "plan/plan.hpp"
#include "results/model_free/model_free.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise {
namespace {

using detail::require;
using detail::SampleState;

struct Exceedances {
  double threshold;
  /// Indices into the sample's values, in the order they happened.
  detail::Buffer<std::size_t> index;
};

Exceedances exceedances(const SampleState& sample, std::optional<double> threshold) {
  require(sample.n >= 20, "Clusters need at least 20 values, and there are ", sample.n, ".");
  require(!threshold || std::isfinite(*threshold), "The threshold must be a finite number.");
  const std::size_t rank = std::min(std::max<std::size_t>(sample.n / 20, 10), sample.kept() - 1);
  const double level = threshold ? sample.sign() * *threshold : sample.top(rank + 1)[rank];
  Exceedances found{level, detail::top_indices(sample.column(), sample.count_above(level))};
  require(found.index.size() >= 2, "Fewer than two values are beyond ", sample.sign() * level,
          ". Use a less extreme threshold.");
  detail::sort_by_time(sample, found.index);
  return found;
}

Sample in_rows(const Sample& sample, detail::Features use) {
  detail::require_support(sample, use);
  return detail::repeated(detail::with_noise_tied(sample, sample.n() / 20), "Finding clusters");
}

void refuse_declustered(const SampleState& state) {
  require(!state.declustered, "This sample is declustered already. Start from the original data.");
}

double position_gap(const SampleState& sample, std::size_t earlier, std::size_t later) {
  return static_cast<double>(sample.position(later) - sample.position(earlier));
}

/// In the longest unit that it is a whole number of, as Python's `run` takes it.
std::string words_for(Run run) {
  if (run.unit == RunUnit::observations) return detail::text(run.length);
  const double seconds = std::round(86400 * run.length);
  for (const auto& [unit, size] : {std::pair("d", 86400.0), {"h", 3600.0}, {"min", 60.0}}) {
    if (seconds > 0 && std::fmod(seconds, size) == 0) return detail::text(seconds / size, unit);
  }
  return detail::text(86400 * run.length, "s");
}

}  // namespace

// The intervals estimator of Ferro and Segers (2003), from the first two moments of the gaps.
double extremal_index(const Sample& given, std::optional<double> threshold) {
  const Sample sample = in_rows(given, detail::Feature::extremal_index);
  const SampleState& state = detail::state_of(sample);
  const auto events = detail::events_of(state, exceedances(state, threshold).index.size());
  std::vector<double> gaps;
  for (std::size_t i = 1; i < events.size(); ++i)
    gaps.push_back(std::max(1.0, events[i].serial - events[i - 1].serial));
  const double shift = *std::max_element(gaps.begin(), gaps.end()) > 2 ? 1 : 0;
  double first = 0;
  double second = 0;
  for (const double gap : gaps) {
    first += gap - shift;
    second += (gap - shift) * (gap - 2 * shift);
  }
  return second > 0 ? std::min(1.0, 2 * first * first / (static_cast<double>(gaps.size()) * second))
                    : 1;
}

// Ferro and Segers again: with C clusters, the C - 1 longest gaps are those between them.
Run choose_run(const Sample& given, std::optional<double> threshold) {
  const Sample sample = in_rows(given, detail::Feature::extremal_index);
  const SampleState& state = detail::state_of(sample);
  refuse_declustered(state);
  const Exceedances found = exceedances(state, threshold);
  const bool dated = state.period.lasts();
  std::vector<double> gaps;
  for (std::size_t i = 1; i < found.index.size(); ++i) {
    const std::size_t before = found.index[i - 1];
    const std::size_t here = found.index[i];
    gaps.push_back(dated ? (state.clock(here) - state.clock(before)) / state.period.calendar.day
                         : position_gap(state, before, here));
  }
  detail::sort_interruptibly(gaps, std::greater<>());
  const auto between = static_cast<std::size_t>(extremal_index(sample, threshold) *
                                                static_cast<double>(found.index.size()));
  // Where nothing clusters, the run is half the shortest gap, and joins nothing.
  const auto apart = static_cast<std::size_t>(
      std::count_if(gaps.begin(), gaps.end(), [](double gap) { return gap > 0; }));
  const double length = between < apart ? gaps[between] : apart > 0 ? gaps[apart - 1] / 2 : 1;
  if (!dated) return {std::max(std::floor(length), 1.0), RunUnit::observations};
  // Whole seconds, so that it can be said and given again.
  return {std::max(std::round(length * 86400), 1.0) / 86400, RunUnit::days};
}

Sample decluster(const Sample& sample) { return detail::declustered(sample, {}, {}); }

Sample decluster(const Sample& sample, double run, RunUnit unit, std::optional<double> threshold) {
  return detail::declustered(sample, Run{run, unit}, threshold);
}

Sample detail::declustered(const Sample& series, std::optional<Run> given,
                           std::optional<double> threshold) {
  const Sample sample = in_rows(series, Feature::declustering);
  const SampleState& state = detail::state_of(sample);
  const Run used = given ? *given : choose_run(sample, threshold);
  const RunUnit unit = used.unit;
  const double run =
      unit == RunUnit::days ? state.period.calendar.length_of(used.length) : used.length;
  require(run > 0 && std::isfinite(run), "The run length must be positive, not ", run, ".");
  refuse_declustered(state);
  require(unit == RunUnit::observations || state.period.known(),
          "A run given as a duration needs times. Supply them, or count the run in observations.");
  require(unit == RunUnit::days || state.period.ordered,
          "The values are not in time order, so a run cannot be counted in observations. Sort "
          "them, or give the run as a duration.");
  const Exceedances found = exceedances(state, threshold);
  const detail::Column column = state.column();
  detail::Buffer<std::size_t> peaks{found.index[0]};
  for (std::size_t i = 1; i < found.index.size(); ++i) {
    const std::size_t before = found.index[i - 1];
    const std::size_t here = found.index[i];
    // The allowance, a millisecond, is for times that are not whole days.
    const double gap = unit == RunUnit::days ? state.clock(here) - state.clock(before) - 1e-8
                                             : position_gap(state, before, here);
    if (gap > run) {
      peaks.push_back(here);
    } else if (column.sign * column.x[here] > column.sign * column.x[peaks.back()]) {
      peaks.back() = here;
    }
  }
  std::sort(peaks.begin(), peaks.end());
  SampleState result = cut_at(state, peaks, found.threshold);
  result.add_remark(text("Declustered with a run of ", words_for(used),
                         given ? "" : ", chosen from the data,", " beyond ",
                         state.sign() * found.threshold, ", leaving ", peaks.size(), " peaks."));
  if (state.had_counts && !state.period.lasts()) result.add_remark(kCountedInOrder);
  return make_sample(std::move(result));
}

}  // namespace tailwise
