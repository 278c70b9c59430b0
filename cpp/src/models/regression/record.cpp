// The stored form. It holds tables of effects and the residuals themselves, so an old fit does not
// depend on how today's would be fitted.
#include "models/automatic/automatic.hpp"
#include "models/regression/parts.hpp"

namespace tailwise::detail::regression {
namespace {

template <class Io>
void describe_learnt(Io& io, Learnt& learnt) {
  io.each(learnt.facts, [&](CovariateFacts& one) {
    io(one.least, one.most, one.had_missing, one.importance, one.unknown.shift, one.unknown.scale);
    io.choice(one.leak, CovariateFacts::Leak::fitted_values);
  });
  io.each(learnt.predictors, [&](Predictor& one) { describe(io, one); });
  io.each(learnt.checks, [&](PassRates& check) {
    io(check.p);
    for (std::size_t g = 0; g < PassRates::kGroups; ++g) io(check.rows[g], check.passed[g]);
    require_intact(check.p > 0 && check.p < 1);
  });
  bool helps = learnt.regression.has_value();
  io(helps, learnt.exceedances, learnt.limits.floor, learnt.limits.ceiling);
  require_intact(learnt.limits.floor <= learnt.limits.ceiling &&
                 !(helps && learnt.predictors.empty()));
  if (helps)
    (learnt.regression ? *learnt.regression : learnt.regression.emplace())
        .describe(io, learnt.predictors);
}

/// One row, if the fit was given one.
template <class Io>
void describe_row(Io& io, NewRows& rows) {
  std::vector<RowError> errors = rows.scales.empty() ? std::vector<RowError>() : rows.errors();
  io.each(rows.scales, [&](RowScale& one) { io(one.threshold, one.above, one.below, one.beyond); });
  io.each(errors, [&](RowError& one) { io(one.shift, one.scale); });
  io.each(rows.cautions, [&](NewRows::Caution& one) {
    io(one.note);
    one.rows = {0};
  });
  require_intact(rows.scales.size() <= 1 && errors.size() == rows.scales.size());
  rows.known_errors.set_once(std::make_shared<const std::vector<RowError>>(std::move(errors)));
}

void check_against(const Learnt& learnt, const std::vector<Covariate>& table) {
  require_intact(!table.empty() && learnt.facts.size() == table.size());
  std::size_t last = 0;
  for (const Predictor& one : learnt.predictors) {
    require_intact(one.covariate >= last && one.covariate < table.size());
    const std::size_t categories = table[last = one.covariate].categories.size();
    require_intact(one.bin_of.size() == (categories > 0 ? categories + 1 : 0));
  }
}

}  // namespace

void write_regression(Writer& out, const RegressionParts& parts, NewRows* row) {
  Learnt learnt = *parts.learnt;
  describe_learnt(out, learnt);
  if (parts.helps()) {
    Buffer<double> residuals = parts.residuals.plan.data().values;
    out(residuals);
  }
  parts.residuals.model->write(out);
  NewRows none;
  describe_row(out, row != nullptr ? *row : none);
}

ModelPtr read_regression(Reader& in, const Plan& plan) {
  const auto learnt = std::make_shared<Learnt>();
  describe_learnt(in, *learnt);
  check_against(*learnt, plan->covariates.table);
  Buffer<double> residuals;
  if (learnt->regression) {
    in(residuals);
    const Column column = plan.data().column();
    require_intact(std::equal(
        residuals.begin(), residuals.end(), column.x, column.x + column.size,
        [](double a, double b) { return std::isnan(b) ? std::isnan(a) : std::isfinite(a); }));
  }
  Fitted fitted{plan_of_residuals(plan, learnt->regression ? &residuals : nullptr)};
  fitted.model = read_automatic(in, fitted.plan);
  const auto rows = std::make_shared<NewRows>(
      NewRows{std::make_shared<const RegressionParts>(plan, learnt, std::move(fitted))});
  describe_row(in, *rows);
  return make_regression(rows->parts, rows->scales.empty() ? nullptr : rows);
}

}  // namespace tailwise::detail::regression
