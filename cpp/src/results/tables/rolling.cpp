#include "results/tables/rolling.hpp"

#include "adapters/filtered/filter.hpp"
#include "data/calendar/period.hpp"
#include "data/series/series.hpp"
#include "models/threshold/threshold_model.hpp"
#include "results/tables/moving_top.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

using Outcome = RollingRows::Outcome;
using OutcomePtr = RollingRows::OutcomePtr;

/// With more windows than this, automatic fits are held packed.
constexpr std::size_t kMostWhole = 8192;

/// Each row's time in whole months of equal length, if they come by the month or by the year.
std::vector<double> by_months(const SampleState& series) {
  std::vector<double> times;
  if (series.years.empty() && !is_regular(series.period)) return times;
  for (std::size_t row = 0; row < series.times.size(); ++row) {
    const Date date = date_of(series.local(row));
    const long long month =
        series.years.empty() ? 12 * date.year + date.month : 12 * series.years[row];
    if (series.years.empty() && row > 0 && series.local(row) - series.local(row - 1) < 27)
      return {};
    times.push_back(static_cast<double>(month) * kDaysInYear / 12);
  }
  return times;
}

/// Sets `whole` if there is an estimate.
OutcomePtr single_fit(const RollingRows& rows, std::size_t row, const Execution& execution,
                      std::optional<Fit>& whole) {
  try {
    const FitState& one =
        state_of(whole.emplace(fit_planned(rows.plan_of(row, nullptr), execution)));
    return std::make_shared<Outcome>(
        Outcome{Status::ok, one.model, one.explanation, nullptr, one.plan->filter});
  } catch (const FitError& error) {
    return std::make_shared<Outcome>(Outcome{error.status(), nullptr, error.what()});
  } catch (const DataError& error) {
    return std::make_shared<Outcome>(Outcome{Status::bad_data, nullptr, error.what()});
  }
}

/// With k given, a fit rests on the top values and their count alone, and is redone only when
/// those change.
class ByTop {
 public:
  ByTop(const RollingRows& rows, EstimatorPtr estimator, std::size_t k)
      : rows_(rows),
        estimator_(std::move(estimator)),
        k_(k),
        moving_(rows.plan.data().column(), k + 1 + estimator_->traits.spare) {}

  /// For one row after another. Null if there is no estimate: the single fit then says why.
  const OutcomePtr& at(std::size_t row) {
    const Traits& traits = estimator_->traits;
    const std::size_t n = rows_.n(row);
    const bool enough = n >= 5 && n - 1 - traits.spare >= k_;
    const bool changed = !enough || moving_.move_to(rows_.begins[row], rows_.ends[row]);
    if (!changed && last_ && n == rows_.n(row - 1)) return last_;
    last_ = nullptr;
    const Top top{nullptr, moving_.values(), k_ + 1, n, traits.spare};
    if (!enough || (traits.has(Traits::takes_logs) && !(top[k_ + traits.spare] > 0))) return last_;
    if (const Estimate e = solve(*estimator_, top); e.status == Status::ok) {
      last_ = std::make_shared<Outcome>(
          Outcome{Status::ok, model_from(estimator_, -1, e, top), explanation_of(*estimator_, e)});
    }
    return last_;
  }

 private:
  const RollingRows& rows_;
  EstimatorPtr estimator_;
  std::size_t k_;
  MovingTop moving_;
  OutcomePtr last_;
};

OutcomePtr packed_if_possible(const OutcomePtr& outcome, const Outcome* before) {
  const Model* model = outcome->model.get();
  const auto* curve = model != nullptr ? dynamic_cast<const KnotCurve*>(&model->curve()) : nullptr;
  if (curve == nullptr) return outcome;
  auto knots =
      packed(*curve, before != nullptr && before->packed ? &before->packed->knots : nullptr);
  if (!knots) return outcome;
  RollingRows::Packed lean{std::move(*knots), model->outliers().taken_out(), model->k()};
  return std::make_shared<Outcome>(
      Outcome{Status::ok, nullptr, {}, std::make_shared<RollingRows::Packed>(std::move(lean))});
}

}  // namespace

void RollingRows::lay_out() {
  const SampleState& series = plan.data();
  const Column column = series.column();
  const bool timed = window.unit == RunUnit::days;
  require(window.length > 0 && std::isfinite(window.length) && window.step > 0 &&
              (timed || window.length == std::floor(window.length)),
          "The window must be a positive count or duration, and the step at least 1.");
  require(!timed || series.period.known(),
          "A window given as a duration needs times. Supply them, or count it in observations.");
  const bool of_years = timed && by_calendar && Calendar::is_whole_years(window.length);
  const std::vector<double> months = of_years ? by_months(series) : std::vector<double>();
  const auto at = [&](std::size_t i) {
    return !months.empty() ? months[i] : timed ? series.clock(i) : static_cast<double>(i);
  };
  // The allowance, a millisecond, is for times that are not whole days.
  const double reach =
      (timed ? series.period.calendar.length_of(window.length) : window.length) - 1e-8;
  // A value stands for the time up to the next one; a maximum for its year, though the next is
  // absent.
  double step = column.size > 1 ? at(1) - at(0) : 0;
  if (!months.empty()) step = std::min(step, kDaysInYear);
  std::size_t last = 0;
  while (last < column.size && at(last) - at(0) + step < reach) ++last;
  require(last < column.size, "The window is longer than the series of ", column.size,
          " values. Use a shorter one.");
  const std::size_t stride = std::min(window.step, column.size);
  begins.reserve((column.size - last) / stride + 1);
  ends.reserve(begins.capacity());
  for (std::size_t first = 0; last < column.size; last += stride) {
    while (first < last && at(last) - at(first) >= reach) ++first;
    begins.push_back(first);
    ends.push_back(last + 1);
  }
  present.assign(column.size + 1, 0);
  for (std::size_t i = 0; i < column.size; ++i)
    present[i + 1] = present[i] + (std::isnan(column.x[i]) ? 0 : 1);
  method = plan.method();
}

void RollingRows::prepare() {
  outcomes.resize(ends.size());
  status.resize(ends.size());
  gamma.resize(ends.size());
}

Plan RollingRows::plan_of(std::size_t row, const std::shared_ptr<const Filter>& filter) const {
  const Sample rows = slice_of(plan->sample, begins[row], ends[row]);
  const Plan own = by_calendar ? plan.on(rows) : plan.with([&](Job& job) {
    SampleState plain = state_of(rows);
    plain.years = {};  // as stored: its rate came from the maxima's dates
    job.sample = make_sample(std::move(plain));
  });
  return filter ? detail::filtered(own, filter) : own;
}

Plan RollingRows::bare_plan_of(std::size_t row) const {
  if (filtered) return plan_of(row);
  const SampleState& series = plan.data();
  auto bare = std::make_shared<SampleState>();
  bare->options = {0, series.options.tail, series.options.nan_policy};
  bare->n = bare->present = n(row);
  bare->omitted = ends[row] - begins[row] - bare->n;
  bare->borrowed = Column{series.column().x + begins[row], bare->seen(), bare->n, series.sign()};
  return plan.with([&](Job& job) { Access::state(job.sample) = std::move(bare); });
}

void RollingRows::set(std::size_t row, const OutcomePtr& outcome) {
  outcomes[row] = outcome;
  status[row] = outcome->status;
  gamma[row] = outcome->packed  ? outcome->packed->knots.gamma
               : outcome->model ? outcome->model->parameters()[0].value()
                                : kNaN;
}

OutcomePtr RollingRows::whole(std::size_t row) const {
  if (!outcomes[row]->packed) return outcomes[row];
  std::optional<Fit> again;
  return single_fit(*this, row, {1}, again);
}

std::size_t RollingRows::k(std::size_t row) const {
  const Outcome& own = *outcomes[row];
  return own.packed ? own.packed->k : own.model ? own.model->k() : 0;
}

double RollingRows::threshold(std::size_t row) const {
  const Outcome& own = *outcomes[row];
  const Frame frame{plan->frame.sign, own.filter ? own.filter->mean : 0};
  return frame.outward(own.packed  ? own.packed->knots.threshold
                       : own.model ? own.model->curve().threshold()
                                   : kNaN);
}

double RollingRows::read(std::size_t row, const std::function<double(const View&)>& f) const {
  return f({plan_of(row), *whole(row)->model});
}

double RollingRows::skim(std::size_t row, const std::function<double(const View&)>& f) const {
  return f({bare_plan_of(row), *whole(row)->model});
}

double RollingRows::levels(std::size_t row, bool rated,
                           const std::function<double(const Levels&)>& f) const {
  const Plan own = rated ? plan_of(row) : bare_plan_of(row);
  const Outcome& held = *outcomes[row];
  if (!held.packed) return f(View(own, *held.model));
  OutcomePtr again;
  const PackedCurve curve(held.packed->knots, [&]() -> const TailCurve& {
    if (!again) again = whole(row);
    return again->model->curve();
  });
  return f({own, curve, held.packed->left_out});
}

Fit RollingRows::fit(std::size_t row) const {
  const OutcomePtr outcome = whole(row);
  return make_fit({plan_of(row), outcome->model, outcome->words});
}

void RollingRows::fit_each(const Execution& execution, const Visit& visit) const {
  const bool by_top = plan->k && !plan->bound && !filtered && !estimates_rho(method);
  const EstimatorPtr estimator = by_top ? make_estimator(method) : nullptr;
  const std::size_t size = ends.size();
  // A run begins by sorting its first window, so it must be long beside that.
  const std::size_t run = estimator
                              ? std::max<std::size_t>(2048, (ends[0] - begins[0]) / 8 / window.step)
                          : size > kMostWhole ? 128
                                              : 16;
  parallel_for((size + run - 1) / run, execution, [&](std::size_t part, const auto& checkpoint) {
    std::optional<ByTop> quick;
    if (estimator) quick.emplace(*this, estimator, plan->k.value_or(0));
    const Execution own = nested(checkpoint);
    OutcomePtr before;
    for (std::size_t row = part * run; row < std::min(size, (part + 1) * run); ++row) {
      if (row % 16 == 0 && plan->k > std::size_t{1000}) checkpoint();
      std::optional<Fit> whole;
      OutcomePtr found = quick ? quick->at(row) : nullptr;
      if (!found) found = single_fit(*this, row, own, whole);
      visit({row, found, whole ? &state_of(*whole).plan : nullptr, found == before,
             row == part * run});
      before = std::move(found);
    }
  });
}

std::shared_ptr<RollingRows> windows_of(const Sample& sample, const Method& method,
                                        const Window& window, const FitOptions& options) {
  auto rows = std::make_shared<RollingRows>();
  rows->plan = {sample, method, options, Feature::windows};
  rows->filtered = options.volatility != Volatility::none;
  rows->window = window;
  rows->by_calendar = true;
  rows->threads = options.execution.threads;
  rows->lay_out();
  return rows;
}

}  // namespace detail

Rolling rolling(const Sample& sample, const Method& method, const Window& window,
                const FitOptions& options) {
  const auto rows = detail::windows_of(sample, method, window, options);
  rows->prepare();
  const bool packs = rows->ends.size() > detail::kMostWhole && !rows->filtered &&
                     rows->plan.is(detail::Kind::automatic);
  rows->fit_each(options.execution, [&](const detail::RollingRows::Visited& one) {
    const auto& [row, outcome, plan, repeats, starts_run] = one;
    const detail::Outcome* before = starts_run ? nullptr : rows->outcomes[row - 1].get();
    if (repeats) {  // which spares working out gamma again
      rows->outcomes[row] = outcome;
      rows->status[row] = outcome->status;
      rows->gamma[row] = rows->gamma[row - 1];
      return;
    }
    rows->set(row, packs ? detail::packed_if_possible(outcome, before) : outcome);
  });
  const detail::SampleState& series = rows->plan.data();
  Rolling found{detail::Access::make<Table>(rows), {}, {}};
  found.positions.reserve(rows->ends.size());
  for (const std::size_t end : rows->ends) {
    found.positions.push_back(series.label(end - 1));
    if (!series.times.empty()) found.times.push_back(series.shown_time(end - 1));
  }
  return found;
}

}  // namespace tailwise
