#include "tailwise/table.hpp"

#include <algorithm>

#include "adapters/filtered/filter.hpp"
#include "results/tables/rows.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace {

constexpr std::size_t kQuickRun = 512;

using detail::index_of;
using detail::Rows;
using detail::View;

template <class Value>
std::vector<Value> each_row(const Rows& rows, Value (Rows::*get)(std::size_t) const) {
  std::vector<Value> values(rows.status.size());
  for (std::size_t row = 0; row < values.size(); ++row) values[row] = (rows.*get)(row);
  return values;
}

std::vector<double> column(const Rows& rows, const std::function<double(std::size_t)>& of_row) {
  std::vector<double> values(rows.status.size(), detail::kNaN);
  detail::each_estimate(
      rows, {rows.threads}, kQuickRun,
      [&](std::size_t row, const auto& /*checkpoint*/) { values[row] = of_row(row); });
  return values;
}

std::vector<double> of_models(const Rows& rows, const std::function<double(const View&)>& f) {
  return column(rows, [&](std::size_t row) { return rows.skim(row, f); });
}

template <class Value>
std::vector<Value> of_fits(const Rows& rows, Value (*get)(const Fit&)) {
  std::vector<Value> values(rows.status.size());
  detail::each_estimate(rows, {rows.threads}, 16, [&](std::size_t row, const auto& /*checkpoint*/) {
    values[row] = get(rows.fit(row));
  });
  return values;
}

}  // namespace

std::vector<detail::ParameterName> Rows::parameters() const {
  std::vector<ParameterName> all = parameters_of(method, covariates);
  for (std::size_t i = 0; filtered && i < Filter::kNames.size(); ++i)
    all.push_back({Filter::kNames[i]});
  return all;
}

std::size_t detail::index_of(const Table& table, const std::string& name) {
  const std::vector<std::string> names = table.param_names();
  const auto found = std::find(names.begin(), names.end(), name);
  detail::require(found != names.end(), "This method has no parameter '", name, "'.");
  return static_cast<std::size_t>(found - names.begin());
}

void detail::each_estimate(const Rows& rows, const Execution& execution, std::size_t run,
                           const std::function<void(std::size_t, const Checkpoint&)>& visit) {
  const std::size_t size = rows.status.size();
  parallel_for((size + run - 1) / run, execution, [&](std::size_t i, const Checkpoint& checkpoint) {
    for (std::size_t row = i * run; row < std::min(size, (i + 1) * run); ++row) {
      if (rows.status[row] == Status::ok) visit(row, checkpoint);
    }
  });
}

std::vector<double> detail::answers(const Table& table, const std::vector<Quantity>& quantities) {
  const Rows& rows = rows_of(table);
  std::vector<double> values(table.size() * quantities.size(), kNaN);
  const bool rated = std::any_of(quantities.begin(), quantities.end(), [](const Quantity& one) {
    return one.kind == Quantity::Kind::return_level || one.kind == Quantity::Kind::return_period;
  });
  const std::size_t run = kQuickRun / (quantities.size() + 1) + 1;
  each_estimate(rows, {rows.threads}, run, [&](std::size_t row, const auto& /*checkpoint*/) {
    double* out = values.data() + row * quantities.size();
    rows.levels(row, rated, [&](const Levels& levels) {
      for (const Quantity& quantity : quantities) *out++ = levels.answer(quantity);
      return 0.0;
    });
  });
  return values;
}

std::size_t Table::size() const { return state_->status.size(); }
std::vector<std::size_t> Table::k() const { return each_row(*state_, &Rows::k); }
std::vector<std::size_t> Table::n() const { return each_row(*state_, &Rows::n); }
std::vector<double> Table::threshold() const { return each_row(*state_, &Rows::threshold); }
std::vector<Status> Table::status() const { return {state_->status.begin(), state_->status.end()}; }
std::vector<double> Table::gamma() const { return {state_->gamma.begin(), state_->gamma.end()}; }

std::vector<double> Table::endpoint() const {
  return column(*state_, [&](std::size_t row) {
    return state_->levels(row, false, &detail::Levels::endpoint);
  });
}

std::vector<std::string> Table::param_names() const {
  std::vector<std::string> names;
  for (auto& one : state_->parameters()) names.push_back(std::move(one.name));
  return names;
}

std::vector<double> Table::param(const std::string& name) const {
  const std::size_t index = index_of(*this, name);
  if (param_names().size() == 1) return gamma();
  return of_models(*state_, [&](const View& row) { return row.parameters()[index].value(); });
}

std::vector<double> Table::standard_error(const std::string& name) const {
  const std::size_t index = index_of(*this, name);
  const bool fitted = state_->parameters()[index].fitted;
  return of_models(*state_,
                   [&](const View& row) { return fitted ? row.standard_errors()[index] : 0.0; });
}

std::vector<double> Table::covariate_pvalue() const {
  return column(*state_, [&](std::size_t row) {
    return state_->covariates.empty() ? detail::kNaN : state_->fit(row).covariate_pvalue();
  });
}

std::string Table::message(std::size_t row) const {
  detail::require(row < size(), "There is no row ", row, " among ", size(), ".");
  return state_->status[row] == Status::ok ? "" : state_->message(row);
}

std::vector<std::vector<std::string>> Table::notes() const {
  return of_fits<detail::Notes>(*state_, [](const Fit& fit) { return fit.notes(); });
}

std::vector<std::size_t> Table::outlier_counts() const {
  return of_fits<std::size_t>(*state_, [](const Fit& fit) { return fit.outliers().size(); });
}

std::vector<std::size_t> Table::suspect_counts() const {
  return of_fits<std::size_t>(*state_, [](const Fit& fit) { return fit.suspects().size(); });
}

Fit Table::row(std::size_t index) const {
  const std::string why = message(index);
  if (state_->status[index] == Status::bad_data) throw DataError(why);
  if (state_->status[index] != Status::ok) throw FitError(state_->status[index], why);
  return state_->fit(index);
}

std::vector<double> Table::answer(const detail::Quantity& quantity) const {
  return detail::answers(*this, {quantity});
}

}  // namespace tailwise
