#include "results/tables/batch.hpp"

#include <algorithm>
#include <set>

#include "data/dependence/dependence.hpp"
#include "results/fits/fit_state.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

const BatchRows& batch_of(const Table& table) {
  return dynamic_cast<const BatchRows&>(rows_of(table));
}

/// A batch of what `make` makes of each row's fit.
Table derived_batch(const Table& table, const std::function<Fit(const Fit&, std::size_t)>& make) {
  const Rows& given = rows_of(table);
  auto rows = std::make_shared<BatchRows>();
  rows->method = given.method;
  rows->covariates = given.covariates;
  rows->pooling = given.pooling;
  rows->threads = given.threads;
  rows->resize(table.size());
  parallel_for(table.size(), {rows->threads}, [&](std::size_t i, const auto& /*checkpoint*/) {
    rows->entries[i].n = given.n(i);
    rows->attempt(i, [&] { return make(table.row(i), i); });
  });
  rows->raise_refusal();
  return Access::make<Table>(std::move(rows));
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
  } catch (const Refusal& error) {
    fail(row, Status::bad_data, error.what());
    entries[row].refused = true;
  } catch (const DataError& error) {
    fail(row, Status::bad_data, error.what());
  }
}

void BatchRows::raise_refusal() const {
  if (std::find(status.begin(), status.end(), Status::ok) != status.end()) return;
  for (const Entry& entry : entries) {
    if (entry.refused) throw Refusal(entry.message);
  }
}

Table gather_batches(const std::vector<Table>& batches, const std::vector<std::size_t>& order) {
  auto whole = std::make_shared<BatchRows>();
  whole->resize(order.size());
  std::size_t next = 0;
  std::vector<std::size_t> odd;
  for (const Table& table : batches) {
    const BatchRows& part = batch_of(table);
    whole->method = part.method;
    whole->covariates = part.covariates;
    whole->filtered = part.filtered;
    if (part.pooling) {
      for (const std::size_t row : part.pooling->odd) odd.push_back(order.at(next + row));
      whole->pooling = part.pooling;
    }
    for (std::size_t i = 0; i < table.size(); ++i) {
      const std::size_t row = order.at(next++);
      whole->entries.at(row) = part.entries[i];
      whole->status[row] = part.status[i];
      whole->gamma[row] = part.gamma[i];
    }
  }
  require(next == order.size(), "The batches do not fill the table.");
  std::sort(odd.begin(), odd.end());
  if (whole->pooling) whole->pooling->odd = std::move(odd);
  return Access::make<Table>(std::move(whole));
}

Table without_bodies(const Table& batch) {
  auto lean = std::make_shared<BatchRows>(batch_of(batch));
  for (BatchRows::Entry& entry : lean->entries) {
    if (!entry.fit || lean->filtered) continue;
    FitState state = state_of(*entry.fit);
    if (state.data().histogram || !state.data().marks.empty() ||
        !state.data().reported_above.empty())
      continue;
    SampleState data = state.data();
    // Room for a bootstrap, and for intervals that allow for dependence.
    const std::size_t needed =
        std::max({2 * state.model->k() + 50, events_needed(data.n) + 1, values_for_yearly(state)});
    data.options.keep = std::min(needed, data.kept());
    state.plan = state.plan.with([&](Job& job) { job.sample = make_sample(data.owned()); });
    entry.fit = Access::make<Fit>(std::make_shared<const FitState>(std::move(state)));
  }
  return Access::make<Table>(std::move(lean));
}

void check_given(const Table& table, const ValuesByRow& values, bool all) {
  const Covariates& covariates = rows_of(table).covariates;
  require(!covariates.empty(),
          "This batch has no covariates, so nothing can be given. Ask it for levels as it is.");
  std::set<std::string> names;
  for (const Role& role : kRoles) {
    for (const Covariate& one : covariates.*role.list) names.insert(one.name);
  }
  for (const std::string& name : names) {
    const auto found = values.find(name);
    require(
        found == values.end() ? !all : found->second.size() != 1 || std::isfinite(found->second[0]),
        "Give a finite value for the covariate '", name, "'.");
  }
  for (const auto& [name, column] : values) {
    require(names.count(name) > 0, "The batch has no covariate '", name, "'. Leave it out.");
    require(column.size() == 1 || column.size() == table.size(), "The covariate '", name, "' has ",
            column.size(), " values for ", table.size(), " series. Give one, or one for each.");
  }
}

std::map<std::string, double> values_of_row(const ValuesByRow& values, std::size_t row) {
  std::map<std::string, double> own;
  for (const auto& [name, column] : values) own[name] = column[column.size() == 1 ? 0 : row];
  return own;
}

}  // namespace detail

Table Table::yearly(std::optional<double> per_year) const {
  if (per_year) detail::values_a_year(Sample(), per_year);  // checks it
  return detail::derived_batch(
      *this, [&](const Fit& one, std::size_t /*row*/) { return one.yearly(per_year); });
}

Table Table::given(const std::map<std::string, std::vector<double>>& values) const {
  detail::check_given(*this, values, true);
  return detail::derived_batch(*this, [&](const Fit& one, std::size_t row) {
    return one.given(detail::values_of_row(values, row));
  });
}

std::optional<Pooling> Table::pooling() const { return state_->pooling; }

}  // namespace tailwise
