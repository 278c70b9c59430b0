// Every pair of features, on every kind of model, through every entry. The table of support says
// which are refused. The others must agree with the plain fit, and must not drop a feature.

#include "check.hpp"
#include "plan/plan.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kRows = 240;
constexpr Features kCounted = Feature::counts | Feature::undated_counts;
constexpr Features kReported = Feature::one_threshold | Feature::thresholds;
constexpr Features kBlocks = Feature::maxima | Feature::r_largest;
constexpr Features kOfData = 2 * Feature::r_largest - 1;
/// These have no plain equivalent, so they must change the answer.
constexpr Features kTelling = Feature::censoring | Feature::thresholds | Feature::r_largest |
                              Feature::given_k | Feature::bound | Feature::covariates |
                              Feature::history | Feature::pool | Feature::volatility;

/// No one sample, or one call, has both.
bool is_impossible(Features job, Features entry) {
  const auto both = [&](Features one, Features other) {
    return (job & one) != 0 && (job & other) != 0;
  };
  const Features passed = entry == Feature::path ? kOfData | Feature::given_k
                          : entry == Feature::monitor
                              ? Feature::lower | Feature::given_k | Feature::rule | Feature::bound
                              : ~Features{0};
  return (job & ~passed) != 0 || both(Feature::undated_counts, Feature::counts | Feature::dates) ||
         both(Feature::buckets, kCounted | kBlocks | Feature::dates | Feature::extremes_only) ||
         both(Feature::one_threshold, Feature::thresholds) ||
         both(Feature::given_k, Feature::rule) ||
         both(Feature::stability_rule, Feature::other_rule) ||
         both(kBlocks, kCounted | kReported | Feature::dates | Feature::extremes_only) ||
         both(Feature::extremes_only, Feature::censoring | kReported) ||
         both(Feature::r_largest, Feature::censoring);
}

/// Of values that lie beyond 1, towards their tail.
Sample in_buckets(const std::vector<double>& x, Tail tail) {
  std::vector<double> counts(60);
  std::vector<double> edges = steps(counts.size() + 1, 0.1);
  for (double& edge : edges) edge = (tail == Tail::upper ? 1 : -1) * std::exp(edge);
  for (const double value : x)
    ++counts.at(static_cast<std::size_t>(10 * std::log(std::abs(value))));
  if (tail == Tail::upper) return histogram(counts, edges);
  return histogram({counts.rbegin(), counts.rend()}, {edges.rbegin(), edges.rend()}, {false, tail});
}

/// A job with some features. The `plain` one has an upper tail, rows written out, every value, and
/// no dates unless they tell.
struct Case {
  Features job;
  bool plain = false;

  bool has(Features features) const { return (job & features) != 0; }
  double sign() const { return has(Feature::lower) && !plain ? -1 : 1; }

  /// Of the rows from `first` on.
  Sample sample(std::uint64_t seed = 0, std::size_t first = 0) const {
    const std::vector<double> all = frechet(2 * kRows, seed);
    std::vector<double> x, days, counts, floors;
    std::vector<std::vector<double>> blocks;
    std::vector<bool> marks;
    for (std::size_t i = first; i < kRows; ++i) {
      const double count = has(kCounted) && i % 6 == 0 ? 2 : 1;
      for (int copy = 0; copy < (plain ? count : 1); ++copy) {
        x.push_back(sign() * (1 + all[i]));
        blocks.push_back({x.back(), sign() * (1 + all[i] * (0.5 + 0.4 / (1 + all[kRows + i])))});
        days.push_back(180 + 365.25 * static_cast<double>(i));
        counts.push_back(count);
        marks.push_back(i % 7 == 0);
        floors.push_back(has(Feature::thresholds) && i % 2 == 0 && all[i] > 2.2 ? 3.2 : 1.25);
      }
    }
    const SampleOptions reading{has(Feature::extremes_only) && !plain ? kRows - 20 : 0,
                                sign() < 0 ? Tail::lower : Tail::upper};
    const bool dated =
        has(Feature::counts) ||
        (has(Feature::dates) && (!plain || has(Feature::pool | Feature::rate_covariates)));
    Sample made =
        has(kBlocks) ? block_maxima(blocks, has(Feature::r_largest) ? 2 : 1, reading.tail).sample
                     : Sample(x.data(), x.size(), {0, reading.tail}, dated ? days.data() : nullptr);
    if (has(Feature::buckets)) made = in_buckets(x, reading.tail);
    if (has(kCounted) && !plain) made.set_counts(counts);
    if (has(Feature::censoring)) made.set_censored(marks);
    if (has(kReported)) made.set_reported_above(floors);
    if (has(Feature::covariates) && !has(Feature::buckets)) {
      for (double& day : days) day /= 1e5;
      made.set_covariate("t", days);
      for (double& day : days) day *= day;
      made.set_covariate("u", days);
    }
    if (reading.keep == 0) return made;
    Sample fewer(reading);
    fewer.merge(made);
    return fewer;
  }

  FitOptions options(Features entry) const {
    const double largest = 1 + Sample(frechet(kRows)).top(1)[0];
    FitOptions made;
    made.execution.threads = 1;
    if (has(Feature::given_k)) made.k = 40;
    if (has(Feature::given_k) && has(Feature::one_threshold) && entry != Feature::path &&
        !has(Feature::rate_covariates))
      made = {{}, 1.0, {}, {}, {1}};
    if (has(Feature::rule)) made.rule = has(Feature::other_rule) ? Rule::ks : Rule::stability;
    if (has(Feature::bound)) made.bound = sign() * 1.001 * largest;
    for (const Role& role : kRoles) {
      if (has(role.feature))
        made.covariates.*role.list = {{role.feature == Feature::size_covariates ? "u" : "t", {}}};
    }
    if (has(Feature::covariate_table)) made.covariates.table = {{"t", {}}};
    if (has(Feature::history)) made.history = {{400, sign() * 0.9 * largest, {sign() * largest}}};
    made.pool = has(Feature::pool);
    if (has(Feature::volatility)) made.volatility = Volatility::garch;
    return made;
  }

  /// `route` is the entry that is taken, in place of the one that the job was made for.
  Fit fitted(const Method& method, Features entry, Features route) const {
    const FitOptions given = options(entry);
    const std::size_t first = entry == Feature::windows ? kRows / 4 : 0;
    if (route == Feature::single) return fit(sample(0, first), method, given);
    if (route == Feature::path) return path(sample(), method, {40}, {1}).row(0);
    if (route == Feature::batch)
      return fit_many(
                 has(Feature::pool) ? 8 : 2, [&](std::size_t row) { return sample(row); }, method,
                 given)
          .row(0);
    if (route == Feature::windows) {
      const std::size_t length = sample(0, first).n();
      return rolling(sample(), method, {static_cast<double>(length), {}, sample().n() - length},
                     given)
          .table.row(1);
    }
    Monitor monitor(
        method, {1e-3, kRows, kRows, sample().options().tail, given.k, given.rule, given.bound});
    monitor.update(moved(frechet(kRows), sign(), sign()));
    return monitor.fit();
  }

  /// Facing up. Empty if there is no estimate.
  std::vector<double> answers(const Method& method, Features entry, Features route) const {
    try {
      Fit found = fitted(method, entry, route);
      std::map<std::string, double> at;
      if (has(Feature::covariates & ~Features{Feature::size_covariates})) at["t"] = 0.8;
      if (has(Feature::size_covariates)) at["u"] = 0.6;
      if (!at.empty()) found = found.given(at);
      const Interval range = found.confidence(0.9, {IntervalKind::asymptotic}).isf(1e-3);
      return {found.gamma(),
              sign() * found.threshold(),
              sign() * found.isf(1e-3),
              sign() * found.isf(1e-12),
              range.high - range.low,
              sign() * found.trusting().isf(1e-3),
              sign() * reopened(found).isf(1e-3)};
    } catch (const FitError&) {
      return {};
    }
  }
};

bool agree(const std::vector<double>& a, const std::vector<double>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
    return x == y || std::abs(x - y) <= 1e-6 * std::abs(y) || (std::isnan(x) && std::isnan(y));
  });
}

/// With those that it brings along.
Features whole(Features job) {
  return job | feature_if((job & Feature::r_largest) != 0, Feature::maxima);
}

Features with_needed_k(Kinds kind, Features job) {
  return job | feature_if(lacks_k(kind, job) && (job & Feature::rule) == 0, Feature::given_k);
}

void check_refused(const KindRow& kind, Features job, Features entry) {
  const auto attempt = [](const Method& method, Features all) {
    return [&method, all] {
      Case{all & ~Features{Feature::entries}}.fitted(method, all & Feature::entries,
                                                     all & Feature::entries);
    };
  };
  // Such a sample cannot be made at all.
  if (!supports(Kind::none, job & kOfData))
    return CHECK(throws<DataError>([&] { Case{job}.sample(); }));
  CHECK(throws<Refusal>(attempt(kind.example, job | entry)));
  const std::vector<Remedy> ways = remedies(kind.kind, job | entry);
  CHECK(!ways.empty());
  for (const Remedy& way : ways) {
    for (const KindRow& other : kind_rows()) {
      if ((other.kind & (way.kinds != 0 ? way.kinds : kind.kind)) == 0) continue;
      try {
        attempt(other.example, with_needed_k(other.kind, way.job))();
      } catch (const FitError&) {
        continue;  // which is no refusal
      }
    }
  }
}

/// Says whether there was an estimate.
bool check_answered(const KindRow& kind, Features job, Features entry) {
  const std::vector<double> found = Case{job}.answers(kind.example, entry, entry);
  const Features plain_route = (job & Feature::pool) != 0 ? Feature::batch : Feature::single;
  // A rule that sees fewer values may choose another k.
  if ((job & Feature::extremes_only) == 0 || (job & Feature::given_k) != 0)
    CHECK(agree(found, Case{job, true}.answers(kind.example, entry, plain_route)));
  for (const FeatureRow& row : feature_rows()) {
    const Features less = job & ~row.feature;
    const bool can_go = (row.feature & job & kTelling) != 0 && supports(kind.kind, less | entry) &&
                        less == with_needed_k(kind.kind, less) &&
                        (entry != Feature::path || row.feature != Feature::given_k);
    if (can_go && !found.empty())
      CHECK(!agree(found, Case{less}.answers(kind.example, entry, entry)));
  }
  return !found.empty();
}

TEST(every_crossing_agrees_with_the_plain_fit_or_is_refused) {
#ifdef NDEBUG
  constexpr std::size_t kOneIn = 1;
#else
  constexpr std::size_t kOneIn = 11;  // under the sanitizers
#endif
  std::size_t count = 0;
  std::size_t supported = 0;
  std::size_t answered = 0;
  for (const KindRow& kind : kind_rows()) {
    for (const FeatureRow& entry : feature_rows()) {
      for (const FeatureRow& one : feature_rows()) {
        for (const FeatureRow& other : feature_rows()) {
          if ((entry.feature & Feature::entries) == 0 || one.feature > other.feature ||
              other.feature >= Feature::single)
            continue;
          const Features job = with_needed_k(kind.kind, whole(one.feature | other.feature)) |
                               feature_if(entry.feature == Feature::path, Feature::given_k);
          if (is_impossible(job, entry.feature) || ++count % kOneIn != 0) continue;
          test_case = text(kind.name, "; ", entry.name, "; ", one.name, "; ", other.name);
          try {
            if (!supports(kind.kind, job | entry.feature)) {
              check_refused(kind, job, entry.feature);
              continue;
            }
            ++supported;
            answered += check_answered(kind, job, entry.feature) ? 1 : 0;
          } catch (const DataError& error) {
            record(false, error.what(), __LINE__);
          }
        }
      }
    }
  }
  std::printf("  %zu crossings, %zu supported, %zu with an estimate\n", count / kOneIn, supported,
              answered);
  CHECK(supported * kOneIn > 1000 && 100 * answered > 97 * supported);
}

TEST(what_is_asked_of_a_sample_or_a_fit_is_refused_as_the_table_says) {
  using Ask = void (*)(const Sample&, const FitOptions&);
  const std::vector<std::pair<Features, Ask>> uses{
      {Feature::years, [](auto& x, auto& options) { fit(x, Auto{}, options).return_level(50, 1); }},
      {Feature::block_intervals,
       [](auto& x, auto& options) {
         fit(x, Auto{}, options).confidence(0.9, {IntervalKind::block});
       }},
      {Feature::extremal_index, [](auto& x, auto& /*options*/) { extremal_index(x); }},
      {Feature::declustering, [](auto& x, auto& /*options*/) { decluster(x, 2); }},
      {Feature::block_maxima, [](auto& x, auto& /*options*/) { block_maxima(x); }},
      {Feature::truncation, [](auto& x, auto& /*options*/) { qq(x, QQ::truncated); }},
      {Feature::mean_excess, [](auto& x, auto& /*options*/) { mean_excess(x); }},
  };
  for (const auto& use : uses) {
    for (const FeatureRow& row : feature_rows()) {
      if ((row.feature &
           (use.first < Feature::extremal_index ? kOfData | Feature::volatility : kOfData)) == 0)
        continue;
      const Case job{whole(row.feature) | feature_if(use.first == Feature::block_maxima &&
                                                         row.feature != Feature::buckets,
                                                     Feature::dates)};
      if (is_impossible(job.job, Feature::single)) continue;
      test_case = text(row.name, " ", use.first);
      const bool refused =
          throws<Refusal>([&] { use.second(job.sample(), job.options(Feature::single)); });
      CHECK(refused == !supports(Kind::none, job.job | use.first));
      // Nothing in a call can bring back the values that buckets hide.
      CHECK(!refused || job.has(Feature::buckets) ||
            !remedies(Kind::none, job.job | use.first).empty());
    }
  }
}

}  // namespace
}  // namespace tailwise::detail
