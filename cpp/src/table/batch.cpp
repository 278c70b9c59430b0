#include "table/batch.hpp"

#include <atomic>

#include "base/text.hpp"
#include "dependence/dependence.hpp"
#include "fitting/kinds.hpp"
#include "fitting/yearly.hpp"
#include "numerics/parallel.hpp"

namespace tailwise {
namespace detail {
namespace {

const BatchRows& batch_of(const Table& table) {
  return dynamic_cast<const BatchRows&>(rows_of(table));
}

}  // namespace

Fit BatchRows::fit(std::size_t row) const {
  const Entry& entry = entries[row];
  if (!entry.fit) throw DataError(entry.message);
  return *entry.fit;
}

std::size_t BatchRows::k(std::size_t row) const { return entries[row].fit ? fit(row).k() : 0; }

double BatchRows::threshold(std::size_t row) const {
  return entries[row].fit ? fit(row).threshold() : kNaN;
}

double BatchRows::read(std::size_t row, const std::function<double(const View&)>& f) const {
  return f(state_of(fit(row)).view());
}

void BatchRows::resize(std::size_t count) {
  entries.resize(count);
  status.resize(count);
  gamma.resize(count);
}

void BatchRows::set(std::size_t row, const Fit& fit) {
  entries[row] = {fit, fit.n(), {}};
  status[row] = Status::ok;
  gamma[row] = fit.gamma();
}

void BatchRows::fail(std::size_t row, Status why, const std::string& message) {
  entries[row].message = message;
  status[row] = why;
  gamma[row] = kNaN;
}

void BatchRows::attempt(std::size_t row, const std::function<Fit()>& make) {
  try {
    set(row, make());
  } catch (const FitError& error) {
    fail(row, error.status(), error.what());
  } catch (const DataError& error) {
    fail(row, Status::bad_data, error.what());
  }
}

Table gather_batches(const std::vector<Table>& batches, const std::vector<std::size_t>& order) {
  auto whole = std::make_shared<BatchRows>();
  whole->resize(order.size());
  std::size_t next = 0;
  for (const Table& table : batches) {
    const BatchRows& part = batch_of(table);
    whole->method = part.method;
    for (std::size_t i = 0; i < table.size(); ++i) {
      const std::size_t row = order.at(next++);
      whole->entries.at(row) = part.entries[i];
      whole->status[row] = part.status[i];
      whole->gamma[row] = part.gamma[i];
    }
  }
  require(next == order.size(), "The batches do not fill the table.");
  return Access::make<Table>(std::move(whole));
}

Table without_bodies(const Table& batch) {
  auto lean = std::make_shared<BatchRows>(batch_of(batch));
  for (BatchRows::Entry& entry : lean->entries) {
    if (!entry.fit || !state_of(*entry.fit).data().marks.empty()) continue;
    FitState state = state_of(*entry.fit);
    SampleState data = state.data();
    // Room for a bootstrap, and for intervals that allow for dependence.
    const std::size_t needed =
        std::max({2 * state.model->k() + 50, events_needed(data.n) + 1, values_for_yearly(state)});
    data.options.keep = std::min(needed, data.kept());
    state.request.sample = make_sample(data.owned());
    entry.fit = Access::make<Fit>(std::make_shared<const FitState>(std::move(state)));
  }
  return Access::make<Table>(std::move(lean));
}

}  // namespace detail

Table Table::yearly(std::optional<double> per_year) const {
  // A bad rate is the caller's mistake, and must not pass for so many bad series.
  if (per_year) detail::values_a_year(Sample(), per_year);
  auto rows = std::make_shared<detail::BatchRows>();
  rows->method = state_->method;
  rows->threads = state_->threads;
  rows->resize(size());
  std::atomic<bool> rated = per_year.has_value();
  std::atomic<bool> fitted = false;
  detail::parallel_for(size(), {rows->threads}, [&](std::size_t i, const auto& /*checkpoint*/) {
    rows->entries[i].n = state_->n(i);
    rows->attempt(i, [&] {
      const Fit one = row(i);
      fitted = true;
      if (one.sample().per_year() || detail::state_of(one).request.yearly) rated = true;
      return one.yearly(per_year);
    });
  });
  if (fitted && !rated) detail::values_a_year(Sample(), {});  // says what is missing
  return detail::Access::make<Table>(std::move(rows));
}

Table fit_many(std::size_t count, const std::function<Sample(std::size_t)>& series,
               const Method& method, const FitOptions& options) {
  // A mistake in the arguments is the caller's, and must not pass for `count` bad series.
  detail::check_options_for_many(options, method);
  auto rows = std::make_shared<detail::BatchRows>();
  rows->method = method;
  rows->threads = options.execution.threads;
  rows->resize(count);
  detail::parallel_for(count, options.execution, [&](std::size_t row, const auto& checkpoint) {
    FitOptions own = options;
    own.execution = detail::nested(checkpoint);
    rows->attempt(row, [&] {
      const Sample sample = series(row);
      rows->entries[row].n = sample.n();
      return fit(sample, method, own);
    });
  });
  return detail::Access::make<Table>(std::move(rows));
}

Table fit_many(const std::vector<std::vector<double>>& series, const Method& method,
               const FitOptions& options) {
  return fit_many(
      series.size(), [&](std::size_t row) { return Sample(series[row]); }, method, options);
}

}  // namespace tailwise
