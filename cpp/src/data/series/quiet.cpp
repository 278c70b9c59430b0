// How maxima are counted by years. Those in which a list of events has none are data too: their
// maxima were small.
#include <algorithm>
#include <map>

#include "data/calendar/calendar.hpp"
#include "data/series/series.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// A run of empty years is a gap in the record if it is less likely than this.
constexpr double kChanceOfRun = 0.002;
/// More years than any list of events covers.
constexpr double kLongestPeriod = 1e5;

/// The rate of a Poisson count that has this mean where it is not 0.
double rate_with_mean(double mean) {
  double rate = mean;
  for (int i = 0; i < 200; ++i) rate = -mean * std::expm1(-rate);
  return rate;
}

/// The years that the list would have held an event of.
std::vector<long long> years_watched(const Period& period, long long first, long long last,
                                     int start_month, double coverage) {
  std::vector<long long> years;
  const double stated = period.stated ? std::min(period.stated->years, kLongestPeriod) : 0;
  if (!period.stated || period.stated->spans.empty()) {
    for (long long year = std::min(first, last + 1 - std::llround(stated)); year <= last; ++year)
      years.push_back(year);
    return years;
  }
  std::map<long long, double> days;
  for (const Span span : period.stated->spans) {
    const long long end = year_of(span.last, start_month);
    const long long begin =
        std::max(year_of(span.first, start_month), end - std::llround(stated) - 1);
    for (long long year = begin; year <= end; ++year) {
      const double from = days_of({year - (start_month > 1 ? 1 : 0), start_month, 1});
      days[year] += std::min(span.last, from + 365) - std::max(span.first, from);
    }
  }
  for (const auto& [year, own] : days) {
    if (own > 0 && own >= coverage * 365) years.push_back(year);
  }
  return years;
}

}  // namespace

std::vector<long long> quiet_years(const SampleState& events, const std::set<long long>& with_rows,
                                   int start_month, double coverage) {
  std::vector<long long> quiet;
  if (with_rows.empty()) return quiet;
  const std::vector<long long> watched =
      years_watched(events.period, *with_rows.begin(), *with_rows.rbegin(), start_month, coverage);
  const double rate =
      rate_with_mean(static_cast<double>(events.seen()) / static_cast<double>(with_rows.size()));
  // The caller who states a period says that all of it was watched.
  const bool stated = events.period.stated && events.period.stated->source != Stated::Source::table;
  const double longest =
      stated ? kInfinity : std::log(static_cast<double>(with_rows.size()) / kChanceOfRun) / rate;
  const auto has_rows = [&](long long year) { return with_rows.count(year) > 0; };
  for (auto run = watched.begin(); run != watched.end();) {
    const auto end = std::find_if(run, watched.end(), has_rows);
    if (static_cast<double>(end - run) <= longest) quiet.insert(quiet.end(), run, end);
    run = std::find_if_not(end, watched.end(), has_rows);
  }
  return quiet;
}

// Agencies' years begin in any month, and a peak of unknown date may fall in the wrong one.
bool comes_once_a_year(const SampleState& given) {
  const Period& period = given.period;
  const auto n = static_cast<double>(given.n);
  if (!period.lasts() || 0.9 * n > (period.last - period.first) / kDaysInYear + 2) return false;
  const Buffer<std::size_t> order = by_time(given, false);
  for (int month = 1; month <= 12; ++month) {
    std::map<long long, double> steps;  // in years, from one value to the next
    for (std::size_t i = 1; i < order.size(); ++i)
      ++steps[year_of(given.local(order[i]), month) - year_of(given.local(order[i - 1]), month)];
    if (steps[0] <= 0.05 * n && steps[1] >= 0.1 * n) return true;
  }
  return false;
}

Sample as_yearly_maxima(const Sample& maxima) {
  const SampleState& given = state_of(maxima);
  const Period& period = given.period;
  const bool stated = period.stated && period.stated->source != Stated::Source::table;
  if (stated || !given.years.empty() || given.present < given.n || period.calendar.one_a_year ||
      !comes_once_a_year(given))
    return maxima;
  SampleState state = given;
  state.period.stated.reset();
  state.period.calendar.one_a_year = true;
  if (const double rate = maxima.per_year().value_or(1); std::abs(rate - 1) > 0.05)
    state.add_remark(
        "Each value was taken as the extreme of its year, and absent years as not observed.");
  return make_sample(std::move(state));
}

Sample with_quiet_as_rate(const Sample& maxima) {
  const SampleState& given = state_of(maxima);
  if (given.quiet.years.empty()) return maxima;
  SampleState state = given;
  const auto blocks = static_cast<double>(given.block_count());
  const double years = blocks + static_cast<double>(given.quiet.years.size());
  state.period.stated = {years * static_cast<double>(given.n) / blocks, Stated::Source::recorded};
  state.quiet = {};
  state.add_remark(text("This method describes the years with an event, which are ", blocks, " in ",
                        years, ". Return periods allow for that."));
  return make_sample(std::move(state));
}

}  // namespace tailwise::detail
