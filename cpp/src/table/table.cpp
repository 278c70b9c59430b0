#include "tailwise/table.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "fitting/kinds.hpp"
#include "numerics/parallel.hpp"
#include "table/rows.hpp"

namespace tailwise {
namespace {

using detail::parameters_of;
using detail::Rows;
using detail::View;

template <class Value>
std::vector<Value> each_row(const Rows& rows, Value (Rows::*get)(std::size_t) const) {
  std::vector<Value> values(rows.status.size());
  for (std::size_t row = 0; row < values.size(); ++row) values[row] = (rows.*get)(row);
  return values;
}

std::vector<double> column(const Rows& rows, const std::function<double(const View&)>& f) {
  std::vector<double> values(rows.status.size(), detail::kNaN);
  constexpr std::size_t kRun = 512;
  const auto fill = [&](std::size_t run, const detail::Checkpoint& /*unused*/) {
    for (std::size_t row = run * kRun; row < std::min(values.size(), (run + 1) * kRun); ++row) {
      if (rows.status[row] == Status::ok) values[row] = rows.read(row, f);
    }
  };
  detail::parallel_for((values.size() + kRun - 1) / kRun, {rows.threads}, fill);
  return values;
}

std::size_t index_of(const Table& table, const std::string& name) {
  const std::vector<std::string> names = table.param_names();
  const auto found = std::find(names.begin(), names.end(), name);
  detail::require(found != names.end(), "This method has no parameter '", name, "'.");
  return static_cast<std::size_t>(found - names.begin());
}

}  // namespace

std::size_t Table::size() const { return state_->status.size(); }
std::vector<std::size_t> Table::k() const { return each_row(*state_, &Rows::k); }
std::vector<std::size_t> Table::n() const { return each_row(*state_, &Rows::n); }
std::vector<double> Table::threshold() const { return each_row(*state_, &Rows::threshold); }
std::vector<Status> Table::status() const { return {state_->status.begin(), state_->status.end()}; }
std::vector<double> Table::gamma() const { return {state_->gamma.begin(), state_->gamma.end()}; }

std::vector<double> Table::endpoint() const {
  return column(*state_, [](const View& row) { return row.endpoint(); });
}

std::vector<std::string> Table::param_names() const {
  std::vector<std::string> names;
  for (const auto& parameter : parameters_of(state_->method)) names.emplace_back(parameter.name);
  return names;
}

std::vector<double> Table::param(const std::string& name) const {
  const std::size_t index = index_of(*this, name);
  return column(*state_, [&](const View& row) { return row.model.parameters()[index].value(); });
}

std::vector<double> Table::standard_error(const std::string& name) const {
  const std::size_t index = index_of(*this, name);
  const bool fitted = parameters_of(state_->method)[index].fitted;
  return column(*state_,
                [&](const View& row) { return fitted ? row.model.standard_errors()[index] : 0.0; });
}

std::string Table::message(std::size_t row) const {
  detail::require(row < size(), "There is no row ", row, " among ", size(), ".");
  return state_->status[row] == Status::ok ? "" : state_->message(row);
}

Fit Table::row(std::size_t index) const {
  const std::string why = message(index);
  if (state_->status[index] == Status::bad_data) throw DataError(why);
  if (state_->status[index] != Status::ok) throw FitError(state_->status[index], why);
  return state_->fit(index);
}

std::vector<double> Table::answer(const detail::Quantity& quantity) const {
  return column(*state_, [&](const View& row) { return row.answer(quantity); });
}

}  // namespace tailwise
