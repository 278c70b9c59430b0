#include "results/total/yearly_counts.hpp"

#include <algorithm>
#include <map>

namespace tailwise::detail {
namespace {

/// Fewer losses than this show too little of how their counts vary.
constexpr std::size_t kFewestCounted = 30;
/// A year that was observed for less than this share of the longest is left out, since its seasons
/// may differ.
constexpr double kLeastShare = 0.75;

struct Tally {
  double days = 0, count = 0;
};

std::map<long long, Tally> days_by_year(const SampleState& data) {
  constexpr long long kMostYears = 100'000;
  std::map<long long, Tally> years;
  for (const Span& span : spans_observed(data.period, data.seen())) {
    const long long first = year_of(span.first, 1);
    const long long last = year_of(span.last, 1);
    if (last - first > kMostYears) return {};
    for (long long year = first; year <= last; ++year) {
      years[year].days += std::min(span.last, days_of({year + 1, 1, 1})) -
                          std::max(span.first, days_of({year, 1, 1}));
    }
  }
  return years;
}

/// The sum of f over the values of each year that was observed nearly whole.
template <class Function>
std::map<long long, Tally> tallies(const SampleState& data, const Function& f) {
  if (!data.period.lasts() || data.times.empty()) return {};
  std::map<long long, Tally> years = days_by_year(data);
  const Column column = data.column();
  for (std::size_t row = 0; row < column.size; ++row) {
    const double own = f(column.facing_up(row));
    const auto year = own > 0 ? years.find(year_of(data.local(row), 1)) : years.end();
    if (year != years.end()) year->second.count += own * static_cast<double>(data.count(row));
  }
  double longest = 0;
  for (const auto& year : years) longest = std::max(longest, year.second.days);
  for (auto year = years.begin(); year != years.end();)
    year = year->second.days < kLeastShare * longest ? years.erase(year) : std::next(year);
  return years;
}

double level_to_count(const SampleState& data, double retention) {
  const std::size_t rank = std::min(kFewestCounted, data.kept() - 1);
  const double least = data.value_at(rank);
  const double under = std::nextafter(least, -kInfinity);
  const double level = data.kept() == data.n && data.count_above(under) == data.n ? under : least;
  // Counts under a reporting threshold change with that threshold.
  return std::max(std::min(retention, level),
                  data.hides_some() ? data.reporting.highest : -kInfinity);
}

}  // namespace

bool YearlyCounts::overdispersed() const {
  return chi_squared_sf(dispersion * (years - 1), static_cast<int>(years) - 1) < 0.05;
}

// Wilson and Hilferty's quantiles of chi-squared.
Interval YearlyCounts::range_of_dispersion(double z) const {
  const double variance = 2 / (9 * (years - 1));
  const auto end = [&](double side) {
    return dispersion / std::pow(std::max(1 - variance + side * std::sqrt(variance), 0.3), 3);
  };
  return {end(z), end(-z)};
}

std::optional<YearlyCounts> yearly_counts(const View& view, double retention) {
  const SampleState& data = view.plan.data();
  if (!data.period.lasts()) return std::nullopt;
  const double level = level_to_count(data, retention);
  const std::map<long long, Tally> years =
      tallies(data, [&](double value) { return value > level ? 1 : 0; });
  Tally all;
  double middle = 0;
  double longest = 0;
  for (const auto& [year, own] : years) {
    all = {all.days + own.days, all.count + own.count};
    middle += own.days * static_cast<double>(year);
    longest = std::max(longest, own.days);
  }
  if (years.size() < 3 || all.count == 0) return std::nullopt;
  double pearson = 0, score = 0, information = 0;  // NOLINT(*-declaration)
  for (const auto& [year, own] : years) {
    const double expected = all.count * own.days / all.days;
    const double away = static_cast<double>(year) - middle / all.days;
    pearson += square(own.count - expected) / expected;
    score += away * (own.count - expected);
    information += square(away) * expected;
  }
  const auto size = static_cast<double>(years.size());
  const double rest = std::max((pearson - square(score) / information) / (size - 2), 1.0);
  return YearlyCounts{level, size, all.count * longest / all.days, pearson / (size - 1),
                      score / std::sqrt(information * rest)};
}

std::vector<double> yearly_totals(const SampleState& data, Layer layer) {
  std::vector<double> totals;
  const auto in_layer = [&](double value) {
    return std::min(value - layer.retention, layer.limit);
  };
  for (const auto& year : tallies(data, in_layer)) totals.push_back(year.second.count);
  return totals.size() < 3 ? std::vector<double>() : totals;
}

}  // namespace tailwise::detail
