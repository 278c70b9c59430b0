// The fit to a table of covariates, and the pieces that it is made of.
#include <Eigen/Cholesky>

#include "check.hpp"
#include "models/regression/additive.hpp"
#include "models/regression/booster.hpp"

namespace tailwise::detail::regression {
namespace {

constexpr std::size_t kTableRows = 1200;

/// Exponential values whose scale is exp(a), and three times that in the category "high".
struct Claims {
  Covariate a{"a", {}};
  Covariate kind{"kind", {}, {"low", "high"}};
  Numbers values;

  Claims() {
    Random random(3, 0);
    for (std::size_t i = 0; i < kTableRows; ++i) {
      a.values.push_back(2 * random.uniform() - 1);
      kind.values.push_back(i % 3 == 0 ? 1 : 0);
      values.push_back(std::exp(a.values[i]) * (i % 3 == 0 ? 3 : 1) * random.exponential());
    }
  }

  Fit fitted(unsigned threads = 1) const {
    FitOptions options;
    options.covariates.table = {a, kind};
    options.execution.threads = threads;
    return fit(values, Auto{}, options);
  }
};

Folds even_folds(std::size_t rows) {
  Folds folds{};
  for (std::size_t k = 0; k < kFolds; ++k)
    folds[k] = {k * rows / kFolds, (k + 1) * rows / kFolds, k};
  return folds;
}

TEST(the_gram_matrix_and_its_factor_are_those_of_eigen) {
  for (const Eigen::Index size : {1, 7, 8, 45}) {
    const auto width = static_cast<std::size_t>(size);
    Symmetric gram = Symmetric(width / 2).grown(width);
    Random random(0, width);
    Numbers rows(60 * gram.stride());
    Eigen::MatrixXd plain(60, size);
    for (Eigen::Index i = 0; i < plain.size(); ++i)
      plain(i / size, i % size) = rows[i / size * gram.stride() + i % size] =
          random.uniform() - 0.5;
    gram.add_outer_products(rows.data(), 60, 0);
    const Eigen::MatrixXd inverse =
        (plain.transpose() * plain).llt().solve(Eigen::MatrixXd::Identity(size, size));
    const Cholesky factor(gram, true);
    const Numbers diagonal = factor.inverse_diagonal();
    const Numbers solved = Cholesky(gram, false).solve(Numbers(width, 1.0));
    for (Eigen::Index i = 0; i < size; ++i) {
      CHECK_NEAR(diagonal[i], inverse(i, i), 1e-9);
      CHECK_NEAR(solved[i], inverse.row(i).sum(), 1e-9);
    }
  }
}

TEST(a_design_that_is_extended_has_the_gram_matrix_of_one_made_whole) {
  const Claims claims;
  const std::vector<Numbers> columns{claims.a.values, claims.kind.values};
  const std::vector<Predictor> predictors = predictors_of({claims.a, claims.kind}, columns);
  const BinnedRows rows = binned(predictors, columns);
  const std::vector<Basis> bases = bases_of(predictors, rows);
  DesignMatrix design(rows, even_folds(kTableRows), claims.values, {1});
  design.extend({bases[0]});
  design.extend({bases[1], basis_of_pair(bases[0], bases[1])});
  for (std::size_t j = 0; j < design.width(); ++j) {
    Numbers unit(design.width());
    unit[j] = 1;
    Numbers column = design.times(unit);
    for (std::size_t i = 0; i < kTableRows; ++i) column[i] *= claims.values[i];
    const Numbers products = design.transpose_times(column, 0, design.folds()[0].end);
    for (std::size_t i = j; i < design.width(); ++i)
      CHECK(std::abs(design.gram(0)(i, j) - products[i]) < 1e-9);
  }
}

TEST(the_booster_finds_a_corner_and_a_fold_does_not_see_its_own_rows) {
  const Claims claims;
  const std::vector<Numbers> columns{claims.a.values, claims.kind.values};
  const std::vector<Predictor> predictors = predictors_of({claims.a, claims.kind}, columns);
  const BinnedRows rows = binned(predictors, columns);
  const Folds folds = even_folds(kTableRows);
  Random random(5, 0);
  const auto step = [&](std::size_t i) {
    return columns[0][i] > 0.3 && columns[1][i] == 1 ? 10.0 : 0.0;
  };
  Numbers y = for_rows(kTableRows, [&](std::size_t i) { return step(i) + random.uniform(); });
  const auto predicted = [&](Span span) {
    Numbers out(kTableRows);
    Booster::fit(predictors, rows, folds, y, 0.2, {1}).predict(rows, span, out);
    return out;
  };
  // Its predictions are counted from the quantile of all the rows.
  const Numbers all = predicted({0, kTableRows, kNoFold});
  const double start = quantile_of(y, 0.8);
  CHECK(
      quantile_of(for_rows(kTableRows,
                           [&](std::size_t i) { return std::abs(start + all[i] - step(i) - 0.8); }),
                  0.95) < 0.3);
  for (std::size_t i = 0; i < folds[0].end; ++i) y[i] += 100 * step(i);
  const Numbers without = predicted(folds[0]);
  CHECK(*std::max_element(without.begin(), without.end()) < 11);
}

TEST(each_row_has_its_own_level_and_a_saved_fit_gives_the_same) {
  const Fit fit = Claims().fitted();
  const std::vector<Covariate> table{
      {"kind", {1, 0, 2, kNaN}, {"high", "low", "new"}}, {"a", {-0.5, 0.5, 0, 0}}, {"unused", {}}};
  const GivenRows rows = given(fit, table);
  const Numbers levels = rows.isf(0.01);
  const std::vector<Interval> ranges = rows.confidence().isf(0.01);
  const Numbers truth{std::exp(-0.5) * std::log(100), 3 * std::exp(0.5) * std::log(100)};
  for (std::size_t i = 0; i < truth.size(); ++i) {
    CHECK_NEAR(levels[i] / truth[i], 1, 0.25);
    CHECK(ranges[i].low < truth[i] && truth[i] < ranges[i].high);
    CHECK_NEAR(rows.sf_each(levels)[i], 0.01, 1e-9);
    CHECK_NEAR(rows.confidence().sf_each({ranges[0].high, ranges[1].high, 1, 1})[i].high, 0.01,
               1e-6);
  }
  CHECK(says(rows.notes(), "'new'") && says(rows.notes(), "missing") &&
        !says(rows.row(0).notes(), "'new'"));
  CHECK(same(levels, given(reopened(fit), table).isf(0.01)) &&
        same(levels, given(Claims().fitted(3), table, {3}).isf(0.01)));
  CHECK(reopened(rows.row(2)).confidence().isf(0.01).high == ranges[2].high);
  CHECK(fit.importance().size() == 2 && fit.importance()[1].second > 0.2 &&
        fit.pass_rates().size() == 2);
  CHECK(throws<DataError>([&] { fit.isf(0.01); }) && throws<DataError>([&] { rows.row(4); }));
  CHECK(throws<DataError>([&] { rows.sf_each({1}); }) &&
        throws<DataError>([&] { fit.given({{"a", 1}, {"kind", 1}}); }));
  CHECK(throws<DataError>([&] { given(fit, {{"kind", {2}, {"high"}}, {"a", {0}}}); }));
}

TEST(a_damaged_record_of_a_regression_is_refused_or_answers) {
  const std::string whole = record_of(Claims().fitted());
  const std::vector<Covariate> table{{"kind", {0}, {"high"}}, {"a", {0.2}}};
  Random random(0, 0);
  std::size_t refused = 0;
  for (int turn = 0; turn < 300; ++turn) {
    std::string damaged = whole;
    // Past the values and the covariates, and often where the sizes are.
    const std::size_t first = 3 * kTableRows * sizeof(double);
    char& byte = damaged[first + random.below(turn % 2 == 0 ? 1500 : damaged.size() - first)];
    byte = static_cast<char>(random.below(128));
    refused += throws<DataError>([&] {
      given(std::get<Fit>(from_record("fit", {damaged})), table).confidence().isf(0.01);
    })
                   ? 1
                   : 0;
  }
  CHECK(refused > 10 && refused < 300);
}

}  // namespace
}  // namespace tailwise::detail::regression
