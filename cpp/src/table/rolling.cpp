#include "table/rolling.hpp"

#include "base/text.hpp"
#include "data/series.hpp"
#include "fitting/kinds.hpp"
#include "table/moving_top.hpp"
#include "threshold/threshold_model.hpp"

namespace tailwise {
namespace detail {

void RollingRows::prepare() {
  const SampleState& series = request.data();
  const Column column = series.column();
  const bool timed = window.unit == RunUnit::days;
  require(window.length > 0 && std::isfinite(window.length) && window.step > 0 &&
              (timed || window.length == std::floor(window.length)),
          "The window must be a positive count or duration, and the step at least 1.");
  require(!timed || series.period.known(),
          "A window given as a duration needs times. Supply them, or count it in observations.");
  // The allowance, a millisecond, is for times that are not whole days.
  const auto at = [&](std::size_t i) { return timed ? series.times[i] : static_cast<double>(i); };
  const double reach = window.length - 1e-8;
  std::size_t last = 0;
  while (last < column.size && at(last) - at(0) + (column.size > 1 ? at(1) - at(0) : 0) < reach)
    ++last;
  require(last < column.size, "The window is longer than the series of ", column.size,
          " values. Use a shorter one.");
  for (std::size_t first = 0; last < column.size; last += std::min(window.step, column.size)) {
    while (first < last && at(last) - at(first) >= reach) ++first;
    begins.push_back(first);
    ends.push_back(last + 1);
  }
  present.assign(column.size + 1, 0);
  for (std::size_t i = 0; i < column.size; ++i)
    present[i + 1] = present[i] + (std::isnan(column.x[i]) ? 0 : 1);
  method = request.method;
  outcomes.resize(ends.size());
  status.resize(ends.size());
  gamma.resize(ends.size());
}

Request RollingRows::request_of(std::size_t row) const {
  Request own = request;
  own.sample = slice_of(request.sample, begins[row], ends[row]);
  return own;
}

void RollingRows::set(std::size_t row, const std::shared_ptr<const Outcome>& outcome) {
  outcomes[row] = outcome;
  status[row] = outcome->status;
  gamma[row] = outcome->model ? outcome->model->parameters()[0].value() : kNaN;
}

std::size_t RollingRows::k(std::size_t row) const {
  return outcomes[row]->model ? outcomes[row]->model->k() : 0;
}

double RollingRows::threshold(std::size_t row) const {
  const ModelPtr& model = outcomes[row]->model;
  return model ? request.data().sign() * model->curve().threshold() : kNaN;
}

double RollingRows::read(std::size_t row, const std::function<double(const View&)>& f) const {
  return f({request_of(row), *outcomes[row]->model});
}

Fit RollingRows::fit(std::size_t row) const {
  return make_fit({request_of(row), outcomes[row]->model, outcomes[row]->words});
}

namespace {

using Outcome = RollingRows::Outcome;
using Shared = std::shared_ptr<const Outcome>;

Shared single_fit(const RollingRows& rows, std::size_t row, const FitOptions& options) {
  try {
    const Fit one = fit(rows.request_of(row).sample, rows.method, options);
    return std::make_shared<Outcome>(Outcome{Status::ok, state_of(one).model, one.explanation()});
  } catch (const FitError& error) {
    return std::make_shared<Outcome>(Outcome{error.status(), nullptr, error.what()});
  } catch (const DataError& error) {
    return std::make_shared<Outcome>(Outcome{Status::bad_data, nullptr, error.what()});
  }
}

/// With k given, a fit rests on the top values and their count alone, and is redone only when
/// those change. A window that has no estimate is left to the single fit, which says why.
void fit_by_top(RollingRows& rows, const EstimatorPtr& estimator, std::size_t k, std::size_t from,
                std::size_t to, const Checkpoint& checkpoint) {
  const Traits& traits = estimator->traits;
  MovingTop moving(rows.request.data().column(), k + 1 + traits.spare);
  for (std::size_t row = from; row < to; ++row) {
    const std::size_t n = rows.n(row);
    if (n < 5 || n - 1 - traits.spare < k) continue;
    const bool changed = moving.move_to(rows.begins[row], rows.ends[row]);
    if (!changed && rows.outcomes[row - 1] && n == rows.n(row - 1)) {
      rows.outcomes[row] = rows.outcomes[row - 1];
      rows.status[row] = Status::ok;
      rows.gamma[row] = rows.gamma[row - 1];
      continue;
    }
    if (k > 1000) checkpoint();
    const Top top{nullptr, moving.values(), k + 1, n, traits.spare};
    if (traits.has(Traits::takes_logs) && !(top[k + traits.spare] > 0)) continue;
    const Estimate e = solve(*estimator, top);
    if (e.status != Status::ok) continue;
    rows.set(row, std::make_shared<Outcome>(Outcome{Status::ok, model_from(estimator, -1, e, top),
                                                    alpha_explanation(traits, e)}));
  }
}

}  // namespace
}  // namespace detail

Rolling rolling(const Sample& sample, const Method& method, const Window& window,
                const FitOptions& options) {
  detail::check_options_for_many(options, method);
  auto rows = std::make_shared<detail::RollingRows>();
  rows->request = {method,         detail::in_time_order(sample, "A moving window"),
                   options.k,      options.threshold,
                   options.target, options.bound};
  rows->window = window;
  rows->threads = options.execution.threads;
  rows->prepare();
  const bool by_top = options.k && !options.bound && !detail::estimates_rho(method);
  const detail::EstimatorPtr estimator = by_top ? detail::make_estimator(method) : nullptr;
  const std::size_t size = rows->ends.size();
  const std::size_t run = estimator ? 2048 : 16;
  detail::parallel_for(
      (size + run - 1) / run, options.execution, [&](std::size_t part, const auto& checkpoint) {
        const std::size_t to = std::min(size, (part + 1) * run);
        if (estimator)
          detail::fit_by_top(*rows, estimator, options.k.value_or(0), part * run, to, checkpoint);
        FitOptions own = options;
        own.execution = detail::nested(checkpoint);
        for (std::size_t row = part * run; row < to; ++row) {
          if (!rows->outcomes[row]) rows->set(row, detail::single_fit(*rows, row, own));
        }
      });
  const detail::SampleState& series = rows->request.data();
  Rolling found{detail::Access::make<Table>(rows), {}, {}};
  found.positions.reserve(size);
  for (const std::size_t end : rows->ends) {
    found.positions.push_back(series.position(end - 1));
    if (!series.times.empty()) found.times.push_back(series.times[end - 1]);
  }
  return found;
}

}  // namespace tailwise
