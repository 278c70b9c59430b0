// Order statistics, streams, counts and the product-limit estimate.

#include "check.hpp"
#include "data/censoring/survival.hpp"
#include "data/sample/ranks.hpp"

namespace tailwise::detail {
namespace {

TEST(noise_is_tied) {
  std::vector<double> clean = frechet(3000);
  for (double& x : clean) x = x < 4 ? 0 : x;
  std::vector<double> noisy = clean;
  for (std::size_t i = 0; i < noisy.size(); ++i)
    noisy[i] += clean[i] == 0 ? 1e-16 * static_cast<double>(i % 90) : 0;
  CHECK(fit(noisy).isf(1e-3) == fit(clean).isf(1e-3));
}

TEST(streams_and_clusters) {
  const std::vector<double> x = frechet(9000);
  std::vector<double> days(x.size());
  for (std::size_t i = 0; i < days.size(); ++i) days[i] = static_cast<double>(i);
  Sample stream(SampleOptions{500});
  for (std::size_t i = 0; i < x.size(); i += 450) stream.update(&x[i], 450, &days[i]);
  CHECK(stream.top(500) == Sample(x).top(500) && stream.positions(9) == Sample(x).positions(9));
  CHECK_NEAR(stream.per_year().value_or(0), 365.2425, 1e-9);
  CHECK(extremal_index(stream) > 0.85);
  CHECK(decluster(stream, 3, RunUnit::days).kept() < 450);
  CHECK(throws<DataError>([&] { fit(stream, Hill{}, 500); }));
}

TEST(counted_rows_and_thresholds) {
  const std::vector<double> x = frechet(900);
  std::vector<double> counts, floors, written_out, their_floors;
  for (std::size_t i = 0; i < x.size(); ++i) {
    counts.push_back(static_cast<double>(i % 4));
    floors.push_back(x[i] > 1.5 && i % 2 == 0 ? 1.5 : 0);
    written_out.insert(written_out.end(), i % 4, x[i]);
    their_floors.insert(their_floors.end(), i % 4, floors[i]);
  }
  Sample counted(x);
  Sample plain(written_out);
  counted.set_counts(counts);
  counted.set_reported_above(floors);
  plain.set_reported_above(their_floors);
  for (const Method& method : std::vector<Method>{Auto{}, Hill{}, GPD{}}) {
    const auto fit = std::get<Fit>(deserialize(serialize(tailwise::fit(counted, method, 600))));
    CHECK(fit.confidence().isf(1e-4).high ==
          tailwise::fit(plain, method, 600).confidence().isf(1e-4).high);
  }
  CHECK(throws<DataError>([&] { tailwise::fit(counted, EPD{}); }));

  // 10^12 values, of which a code is a ten-thousandth and one is past that.
  std::vector<double> values{99999, 2e5};
  counts = {1e8, 1};
  for (int step = 0; step < 1400; ++step) {
    values.push_back(std::exp(step / 400.0));
    counts.push_back(std::floor(2e10 * std::exp(-step / 50.0)));
  }
  Sample chunk(values);
  chunk.set_counts(counts);
  Sample stream(SampleOptions{500'000'000});
  stream.merge(chunk);
  stream.merge(chunk);
  CHECK(tailwise::fit(chunk).outliers() == std::vector<std::size_t>{1, 0});
  CHECK(tailwise::fit(stream).outliers().size() == 4 && !tailwise::fit(stream).notes().empty());
  CHECK_NEAR(tailwise::fit(chunk).isf(1e-8), 10, 0.1);
  CHECK_NEAR(tailwise::fit(chunk, GPD{0.3}, {{}, 1.5}).gamma(), 0.125, 0.02);
}

TEST(the_top_is_that_of_a_sort_at_either_end) {
  for (const std::size_t n : {5U, 77U, 40'000U}) {
    const std::vector<double> x = frechet(n, n);
    std::vector<double> sorted = x;
    std::sort(sorted.begin(), sorted.end());
    const auto count = static_cast<std::ptrdiff_t>(n / 3);
    CHECK(Sample(x).top(n / 3) == std::vector(sorted.rbegin(), sorted.rbegin() + count));
    CHECK(Sample(x, {0, Tail::lower}).top(n / 3) ==
          std::vector(sorted.begin(), sorted.begin() + count));
    CHECK(x[Sample(x).positions(1)[0]] == sorted.back());
  }
}

TEST(missing_values_are_refused_or_counted) {
  const std::vector<double> x{1, kNaN, 5, 3};
  CHECK(throws<DataError>([&] { return Sample(x); }));
  Sample sample(x, {0, Tail::upper, NanPolicy::omit});
  CHECK(sample.n() == 3 && sample.omitted() == 1 &&
        sample.positions(2) == std::vector<std::size_t>{2, 3});
  CHECK(throws<DataError>([&] { sample.update({kInfinity}); }) && sample.n() == 3);
}

TEST(a_borrowed_array_must_not_change) {
  std::vector<double> x = frechet(1000);
  const Sample sample = Sample::borrow(x.data(), x.size());
  x[5] += 1;
  CHECK(throws<DataError>([&] { sample.top(10); }));
}

TEST(ranks_are_counted_with_and_without_a_set) {
  const Ranks gone = Ranks::of({0, 3, 4});
  CHECK(gone.size() == 3 && gone.end() == 5 && !gone.leading() && gone.before(4) == 2);
  CHECK(gone.rank_among_all(0) == 1 && gone.rank_among_all(2) == 5);
  const Top rest = gone.taken_from(state_of(Sample(steps(8))).top(8));
  CHECK(rest.size == 5 && rest[0] == 6 && rest[1] == 5 && rest[2] == 2);
}

// The weeks of remission under 6-MP in Freireich and others (1963), as Gehan (1965) has them.
TEST(the_product_limit_estimate_has_its_textbook_values) {
  Sample weeks({6, 6, 6, 7, 10, 13, 16, 22, 23, 6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35});
  std::vector<bool> marks(21, true);
  std::fill_n(marks.begin(), 9, false);
  weeks.set_censored(marks);
  const auto survival = survival_of(state_of(weeks));
  CHECK_NEAR(survival->beyond(6.5), 0.857, 5e-4);
  CHECK_NEAR(survival->beyond(10.5), 0.753, 5e-4);
  CHECK_NEAR(survival->beyond(24), 0.448, 5e-4);
}

TEST(rows_are_at_risk_only_above_their_thresholds) {
  Sample reported({1, 2, 3, 4, 5, 6});
  reported.set_reported_above({0, 0, 0, 2.5, 2.5, 0});
  // Four rows could have been 1, three could have been 2, and four could have been 3.
  CHECK_NEAR(survival_of(state_of(reported))->beyond(3.5), 3. / 4 * 2 / 3 * 3 / 4, 1e-12);
  CHECK(throws<DataError>([&] { reported.set_reported_above({2, 2, 2, 2, 2, 2}); }));
}

}  // namespace
}  // namespace tailwise::detail
