// Counts between edges.
#include "check.hpp"
#include "models/histogram/bucket_law.hpp"

namespace tailwise::detail {
namespace {

/// What 10^9 values of a Weibull law are expected to give. Its Weibull plot is straight.
Histogram weibull_buckets() {
  Histogram made{{0, 0.25, 0.5, 1, 2.5, 5, 10, 25, 50, kInfinity}, {}};
  for (std::size_t i = 1; i < made.edges.size(); ++i) {
    const double share =
        std::exp(-std::sqrt(made.edges[i - 1])) - std::exp(-std::sqrt(made.edges[i]));
    made.counts.push_back(static_cast<std::size_t>(1e9 * share));
  }
  return made;
}

TEST(a_weibull_law_is_read_exactly_within_its_buckets) {
  const BucketLaw law(weibull_buckets(), 0);
  const KnotCurve low = law.end(-1.96);
  const KnotCurve high = law.end(1.96);
  for (const double depth : moved(steps(100, 0.07), 1, 0.05)) {
    CHECK_NEAR(law.centre().level(depth) / square(depth), 1, 0.02);
    CHECK(low.level(depth) < square(depth) && square(depth) < high.level(depth));
  }
  // The chance of passing an edge is as sure as its count.
  CHECK_NEAR(low.depth(25), 5, 0.002);
  CHECK_NEAR(high.depth(25), 5, 0.002);
}

TEST(histograms_merge_on_the_edges_that_they_share) {
  Sample both = histogram({1, 2, 3, 4}, {0, 1, 2, 3, 4});
  both.merge(histogram({10, 20, 30}, {0, 2, 4, 8}));
  const Histogram merged = *state_of(reopened(both)).histogram;
  CHECK(same(merged.edges, {0, 2, 4, 8}));
  CHECK((merged.counts == std::vector<std::size_t>{13, 27, 30}));
  CHECK(throws<DataError>([&] { both.merge(histogram({1, 1}, {1, 3, 9})); }));
  CHECK(throws<DataError>([&] { both.update({1.5}); }));
  CHECK(both.n() == 70);
}

TEST(every_fit_of_a_histogram_is_saved_whole) {
  Histogram closed = weibull_buckets();
  closed.edges.back() = 1000;
  for (const Histogram& buckets : {weibull_buckets(), closed}) {
    for (const Method& method : std::vector<Method>{Auto{}, Hill{}, GPD{}}) {
      const Fit found = fit(sample_of(buckets, Tail::upper), method);
      const Fit again = reopened(found);
      CHECK(again.isf(1e-5) == found.isf(1e-5) && again.notes() == found.notes());
      CHECK(again.confidence().isf(1e-12).high == found.confidence().isf(1e-12).high);
      CHECK_NEAR(found.sf(25), std::exp(-5), 1e-3);
    }
  }
}

}  // namespace
}  // namespace tailwise::detail
