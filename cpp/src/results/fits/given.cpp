#include "results/fits/given.hpp"

#include "results/fits/intervals.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise {
namespace detail {
namespace {

template <class Answer, class Ask>
std::vector<Answer> for_each_row(const GivenState& state, const QuantityOfRow& quantity,
                                 Answer missing, const Ask& ask) {
  constexpr std::size_t kAtOnce = 256;
  std::vector<Answer> answers(state.models->size(), missing);
  const auto answer = [&](std::size_t row) {
    const Quantity own = quantity(row);
    if (!std::isnan(own.first))
      answers[row] = ask(View(state_of(state.fit).plan, *state.models->at(row)), own);
  };
  // The first row works out what they all share, on every thread.
  if (!answers.empty()) answer(0);
  parallel_for((answers.size() + kAtOnce - 1) / kAtOnce, state.execution,
               [&](std::size_t part, const Checkpoint& /*unused*/) {
                 for (std::size_t row = std::max<std::size_t>(part * kAtOnce, 1);
                      row < std::min((part + 1) * kAtOnce, answers.size()); ++row)
                   answer(row);
               });
  return answers;
}

QuantityOfRow for_all(const Quantity& quantity) {
  require(!std::isnan(quantity.first), "The argument is NaN. Give a number.");
  return [quantity](std::size_t /*row*/) { return quantity; };
}

QuantityOfRow probabilities_of(const std::vector<double>& values, const GivenState& state) {
  require(values.size() == state.models->size(), "There are ", plural(values.size(), "value"),
          " for ", plural(state.models->size(), "row"), ". Give one for each.");
  return [&values](std::size_t row) { return Quantity{Quantity::Kind::sf, values[row]}; };
}

}  // namespace

const ByRow& by_row(const Fit& fit) {
  const ByRow* own = state_of(fit).model->abilities().by_row;
  require(own != nullptr, "This fit was not made with a table of covariates. ",
          state_of(fit).plan.has(Feature::covariates)
              ? "Give the values of one row by name, as in given(year=2025)."
              : "Fit it with covariates=table (--covariates).");
  return *own;
}

std::vector<double> answer_each(const GivenRows& rows, const QuantityOfRow& quantity) {
  return for_each_row(*Access::state(rows), quantity, kNaN,
                      [](const View& view, const Quantity& own) { return view.answer(own); });
}

std::vector<Interval> answer_each(const GivenConfidence& rows, const QuantityOfRow& quantity) {
  const GivenState& state = *Access::state(rows);
  return for_each_row(state, quantity, Interval{kNaN, kNaN},
                      [&](const View& view, const Quantity& own) {
                        return Intervals(view, state.level, state.options).answer(own);
                      });
}

}  // namespace detail

GivenRows given(const Fit& fit, const std::vector<Covariate>& table, const Execution& execution) {
  const detail::Plan& plan = detail::state_of(fit).plan;
  detail::require(
      !plan->yearly,
      "This fit is of a year's most extreme value. Give the row first, and then call yearly().");
  const auto models = detail::by_row(fit).given(plan, table, execution);
  return detail::Access::make<GivenRows>(std::make_shared<const detail::GivenState>(
      detail::GivenState{fit, models, {execution.threads}}));
}

std::size_t GivenRows::size() const { return state_->models->size(); }
std::vector<std::string> GivenRows::notes() const { return state_->models->notes(); }

Fit GivenRows::row(std::size_t index) const {
  detail::require(index < size(), "There is no row ", index, " among ", size(),
                  ". They count from 0.");
  const detail::FitState& whole = detail::state_of(state_->fit);
  auto own = std::make_shared<detail::FitState>(whole);
  own->model = state_->models->at(index);
  return detail::Access::make<Fit>(std::move(own));
}

std::vector<double> GivenRows::answer(const detail::Quantity& quantity) const {
  return detail::answer_each(*this, detail::for_all(quantity));
}

std::vector<double> GivenRows::sf_each(const std::vector<double>& values) const {
  return detail::answer_each(*this, detail::probabilities_of(values, *state_));
}

GivenConfidence GivenRows::confidence(double level, const ConfidenceOptions& options) const {
  state_->fit.confidence(level, options);  // refuses what no row could have
  return detail::Access::make<GivenConfidence>(std::make_shared<const detail::GivenState>(
      detail::GivenState{state_->fit, state_->models, state_->execution, level, options}));
}

std::vector<Interval> GivenConfidence::answer(const detail::Quantity& quantity) const {
  return detail::answer_each(*this, detail::for_all(quantity));
}

std::vector<Interval> GivenConfidence::sf_each(const std::vector<double>& values) const {
  return detail::answer_each(*this, detail::probabilities_of(values, *state_));
}

std::vector<std::pair<std::string, double>> Fit::importance() const {
  const std::vector<double> shares = detail::by_row(*this).importance();
  std::vector<std::pair<std::string, double>> named;
  for (const Covariate& one : state_->plan->covariates.table)
    named.emplace_back(one.name, shares[named.size()]);
  std::stable_sort(named.begin(), named.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  return named;
}

std::vector<PassRates> Fit::pass_rates() const { return detail::by_row(*this).pass_rates(); }

}  // namespace tailwise
