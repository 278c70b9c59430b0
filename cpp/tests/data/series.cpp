// Calendars, the order of time, and clusters.

#include "data/series/series.hpp"

#include "check.hpp"
#include "data/dependence/dependence.hpp"

namespace tailwise::detail {
namespace {

TEST(derived_samples_keep_their_rate) {
  const std::vector<double> x = frechet(3000);
  Sample sample(x);
  sample.set_years(30);
  CHECK_NEAR(
      rolling(sample, Hill{}, {1000, {}, 500}, {50}).table.row(1).sample().per_year().value_or(0),
      100, 1e-9);
  Sample other(x);
  other.set_years(20);
  CHECK(throws<DataError>([&] { sample.merge(other); }) && sample.n() == 3000);

  std::vector<double> years(40);  // every third is absent
  for (std::size_t i = 0; i < years.size(); ++i)
    years[i] = 180 + 365.25 * std::floor(1.5 * static_cast<double>(i));
  CHECK(fit({x.data(), 40, {}, years.data()}, GEV{}).sample().per_year() == 1.0);
}

TEST(the_period_does_not_depend_on_the_order_of_the_times) {
  Random random(5, 0);
  for (const std::size_t n : {1U, 700U, 1024U, 1025U, 2050U, 30'000U}) {
    for (const int kind : {0, 1, 2}) {  // days, events, and bursts among long gaps
      std::vector<double> times{-400.0};
      while (times.size() < n) {
        const double u = random.uniform();
        times.push_back(times.back() + (kind == 0   ? 1
                                        : kind == 1 ? u
                                                    : std::pow(u, 30) * 99 + 1e-10));
      }
      const Period rising = period_of(times.data(), nullptr, n, nullptr);
      std::reverse(times.begin(), times.end());
      const Period falling = period_of(times.data(), nullptr, n, nullptr);
      CHECK(rising.width == falling.width && rising.resolution == falling.resolution);
      CHECK(std::equal(rising.bins.begin(), rising.bins.end(), falling.bins.begin(),
                       falling.bins.end(), [n](const Stretch& a, const Stretch& b) {
                         return a.first == b.first && a.last == b.last && a.count == b.count &&
                                a.first_at + b.first_at == n - 1 && a.last_at + b.last_at == n - 1;
                       }));
    }
  }
}

TEST(bursts_are_judged_alike_in_whole_numbers_and_not) {
  Random random(6, 0);
  int bunched = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const std::size_t n = 200 + random.below(3000);
    Scores marks;
    for (std::size_t i = 0; i < n; ++i) {
      const bool follows = !marks.empty() && marks.back().serial + 1 == static_cast<double>(i);
      if (random.uniform() < (follows ? 0.1 + trial / 900.0 : 0.1))
        marks.push_back({static_cast<double>(i), 1});
    }
    const bool whole = is_bunched(marks, static_cast<double>(n), 0);
    for (Score& mark : marks) mark.serial += 0.5;
    CHECK(whole == is_bunched(marks, static_cast<double>(n), 0));
    bunched += whole ? 1 : 0;
  }
  CHECK(bunched > 50 && bunched < 250);
}

TEST(the_calendar_is_gregorian) {
  CHECK(days_of({2000, 3, 1}) == 11'017 && iso_date(-25'508) == "1900-03-01");
  for (int day = -200'000; day < 200'000; day += 97) CHECK(days_of(date_of(day + 0.5)) == day);
  CHECK(year_of(days_of({2020, 10, 1}), 10) == 2021 && year_of(days_of({2020, 9, 30}), 10) == 2020);
}

TEST(rows_are_sorted_by_time_and_keep_their_positions) {
  const std::vector<double> x{5, 9, 7};
  const std::vector<double> days{2, 0, 1};
  const Sample sorted = in_time_order({x.data(), 3, {}, days.data()});
  CHECK(state_of(sorted).values == Buffer<double>{9, 7, 5} &&
        sorted.positions(3) == std::vector<std::size_t>{1, 2, 0});
}

TEST(the_counts_of_one_day_are_in_no_order) {
  std::vector<double> days(100, 1);
  std::fill_n(days.begin(), 50, 0);
  Sample histograms(steps(100).data(), 100, {}, days.data());
  histograms.set_counts(std::vector<double>(100, 4));
  const Buffer<double> values = state_of(in_time_order(histograms)).values;
  CHECK(*std::max_element(values.begin(), values.begin() + 200) == 49);
  int rises = 0;
  for (std::size_t i = 1; i < 200; ++i) rises += values[i] >= values[i - 1] ? 1 : 0;
  CHECK(rises > 80 && rises < 120);
}

// X[t] = max(a X[t-1], (1 - a) Z[t]) with unit Frechet Z has the extremal index 1 - a.
TEST(the_extremal_index_of_a_max_autoregression) {
  std::vector<double> x = frechet(40'000);
  for (std::size_t i = 1; i < x.size(); ++i) x[i] = std::max(0.6 * x[i - 1], 0.4 * square(x[i]));
  CHECK_NEAR(extremal_index(x), 0.4, 0.05);
  CHECK_NEAR(static_cast<double>(decluster(x).kept()), 0.4 * 2000, 120);
}

TEST(a_year_without_an_event_is_quiet_and_a_short_one_is_left_out) {
  std::vector<double> days;
  Random random(1, 0);
  for (int i = 0; i < 120; ++i) {
    if (i / 4 != 11)
      days.push_back(days_of({1990 + i / 4, 1, 1}) + std::floor(365 * random.uniform()));
  }
  const BlockMaxima events = block_maxima({frechet(116).data(), 116, {}, days.data()}, {1, 1, 0});
  CHECK(events.years.size() == 29 && state_of(events.sample).quiet.years == std::vector{2001LL});
  const BlockMaxima daily = block_maxima({frechet(1200).data(), 1200, {}, steps(1200).data()});
  CHECK(daily.years.size() == 3 && daily.left_out == std::vector{1973LL});
}

}  // namespace
}  // namespace tailwise::detail
