#include "data/dependence/storms.hpp"

#include <algorithm>

#include "data/series/series.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {

struct Peaks {
  /// The most extreme first.
  std::vector<Peak> all;
  double days = 0;
  /// How many of them the tail is fitted to.
  std::size_t wanted = 0;
};

namespace {

constexpr double kWeek = 7;
/// With a week on either side, this makes twelve peaks a year: about the higher half.
constexpr double kRunsToAPeak = 4.35;
constexpr double kFewestPeaks = 24;

/// Whether the highest peaks fall in far fewer years than independent ones would. Whole years are
/// compared, so the seasons do not count.
bool share_their_years(const std::vector<Peak>& peaks, double years) {
  double held = 0;
  double expected = 0;
  for (const double a_year : {0.5, 1.0, 1.5}) {
    const std::size_t count = std::min(peaks.size(), static_cast<std::size_t>(a_year * years) + 1);
    std::vector<double> days(count);
    for (std::size_t i = 0; i < count; ++i) days[i] = peaks[i].day;
    sort_interruptibly(days);
    held += 1;
    for (std::size_t i = 1; i < count; ++i)
      held += std::min((days[i] - days[i - 1]) / kDaysInYear, 1.0);
    expected += years * (1 - std::pow(1 - 1 / years, static_cast<double>(count)));
  }
  return held < expected * std::exp(-0.25 - 0.7 / std::sqrt(years));
}

std::shared_ptr<const Peaks> find_peaks(const SampleState& series,
                                        const std::vector<double>& skipped) {
  constexpr double kInstant = 1e-6;
  const double years = years_or_as_if_daily(series);
  const double span = kDaysInYear * years;
  auto peaks = std::make_shared<Peaks>();
  // A record of under five years is cut as finely as one of five, but neighbours are one storm.
  double& days = peaks->days;
  days = std::max(std::min(kWeek, span / 250), 1.2 * span / static_cast<double>(series.n));
  std::vector<Peak>& all = peaks->all;
  all = peaks_within(series, days + kInstant, skipped);
  std::sort(all.begin(), all.end(), [](const Peak& a, const Peak& b) {
    return a.value != b.value ? a.value > b.value : a.day < b.day;
  });
  // A slow series, such as a lake's level, has several peaks to one flood.
  while (years >= 4 && days < kDaysInYear / 4 && span / (2 * days) >= kRunsToAPeak * kFewestPeaks &&
         share_their_years(all, years)) {
    std::vector<Peak> fewer;
    std::copy_if(all.begin(), all.end(), std::back_inserter(fewer),
                 [&](const Peak& one) { return one.alone > 2 * days + kInstant; });
    if (static_cast<double>(fewer.size()) <= kFewestPeaks) break;
    all = std::move(fewer);
    days *= 2;
  }
  peaks->wanted = static_cast<std::size_t>(std::max(span / (kRunsToAPeak * days), kFewestPeaks));
  return peaks;
}

}  // namespace

Storms storms_of(const SampleState& series, const Ranks& errors, double reach) {
  const std::vector<std::size_t> ranks = errors.listed();
  std::vector<double> skipped;
  for (auto rank = ranks.rbegin(); rank != ranks.rend(); ++rank)
    skipped.push_back(series.top(*rank + 1)[*rank]);
  std::shared_ptr<const Peaks> peaks = skipped.empty() ? series.peaks.get() : nullptr;
  if (!peaks) peaks = find_peaks(series, skipped);
  if (skipped.empty()) series.peaks.set(peaks);

  // Of a sample that let values go, only the top `kept` are sure to be all there.
  const double least =
      series.present > series.kept() ? series.top(series.kept())[series.kept() - 1] : -kInfinity;
  Buffer<std::size_t> index;
  double cut = kInfinity;
  for (const Peak& one : peaks->all) {
    if (one.value < least || (index.size() > peaks->wanted && cut <= reach)) break;
    index.push_back(one.index);
    cut = one.value;
  }
  const Column column = series.column();
  for (std::size_t i = 0; i < column.size && !skipped.empty(); ++i) {
    const double value = column.sign * column.x[i];
    if (value > cut && std::binary_search(skipped.begin(), skipped.end(), value))
      index.push_back(i);
  }
  std::sort(index.begin(), index.end());
  SampleState state = cut_at(series, index, cut > reach ? std::optional(reach) : std::nullopt);
  Storms storms{make_sample(std::move(state)), {}, peaks->days};
  const Top top = state_of(storms.sample).top(storms.sample.kept());
  for (std::size_t j = 0; j < top.size && !skipped.empty(); ++j) {
    if (std::binary_search(skipped.begin(), skipped.end(), top[j]))
      storms.errors.add({j - storms.errors.size(), 1});
  }
  return storms;
}

bool lacks_storms(const SampleState& series) {
  if (series.kept() == series.n || series.declustered) return false;
  const std::size_t held = storms_of(series, {}).sample.kept();
  return held <= series.peaks.get()->wanted;
}

std::vector<double> sliding_maxima(const SampleState& storms, const Top& sound) {
  const bool dated = storms.period.lasts();
  const double first = dated ? storms.period.local().first : 0;
  const double span = dated ? storms.period.local().last - first + 1
                            : static_cast<double>(storms.n + storms.omitted);
  // The record is closed into a circle, so that every day is in as many years.
  const auto count = static_cast<std::size_t>(std::min(26 * span / kDaysInYear, 1e5));
  if (count == 0) return {};
  const double step = span / static_cast<double>(count);
  const auto in_a_year = static_cast<std::size_t>(std::ceil(kDaysInYear / step - 0.5));
  std::vector<double> highest(count, -kInfinity);
  std::vector<std::size_t> held(count, 0);
  for (std::size_t i = 0; i < storms.values.size(); ++i) {
    const double value = storms.sign() * storms.values[i];
    if (value >= sound[sound.size - 1] && sound[sound.count_above(value)] != value) continue;
    const double day = dated ? storms.local(i) : static_cast<double>(storms.position(i));
    const auto last = static_cast<std::size_t>((day - first) / step);
    for (std::size_t back = 0, year = last % count; back < in_a_year; ++back) {
      highest[year] = std::max(highest[year], value);
      ++held[year];
      year = (year > 0 ? year : count) - 1;
    }
  }
  const double usual = static_cast<double>(storms.values.size()) / years_or_as_if_daily(storms);
  std::vector<double> maxima;
  for (std::size_t year = 0; year < count && usual >= 4; ++year) {
    if (4 * static_cast<double>(held[year]) >= usual) maxima.push_back(highest[year]);
  }
  kernels().sort(maxima.data(), maxima.size(), 0, maxima.size());
  return maxima;
}

}  // namespace tailwise::detail
