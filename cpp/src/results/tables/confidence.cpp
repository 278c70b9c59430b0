// Intervals for every row of a table.
#include "results/fits/intervals.hpp"
#include "results/tables/rows.hpp"

namespace tailwise {
namespace detail {

struct TableConfidenceState {
  Table table;
  double level;
  ConfidenceOptions options;

  /// Calls visit(row, intervals) for each row that has any.
  void each(const std::function<void(std::size_t, const Intervals&)>& visit) const {
    const Rows& rows = rows_of(table);
    const std::size_t run = options.kind == IntervalKind::bootstrap ? 1 : 32;
    each_estimate(rows, options.execution, run, [&](std::size_t row, const Checkpoint& checkpoint) {
      ConfidenceOptions own = options;
      own.execution = nested(checkpoint);
      try {
        rows.read(row, [&](const View& view) {
          visit(row, Intervals(view, level, own));
          return 0.0;
        });
      } catch (const FitError&) {
        return;  // most of its draws failed, which `failed` shows
      }
    });
  }

  std::vector<Interval> column(const std::function<Interval(const Intervals&)>& f) const {
    std::vector<Interval> values(table.size(), {kNaN, kNaN});
    each([&](std::size_t row, const Intervals& intervals) { values[row] = f(intervals); });
    return values;
  }
};

std::vector<Interval> answers(const TableConfidence& confidence,
                              const std::vector<Quantity>& quantities) {
  const TableConfidenceState& state = *Access::state(confidence);
  std::vector<Interval> values(state.table.size() * quantities.size(), {kNaN, kNaN});
  state.each([&](std::size_t row, const Intervals& intervals) {
    Interval* out = values.data() + row * quantities.size();
    for (const Quantity& quantity : quantities) *out++ = intervals.answer(quantity);
  });
  return values;
}

}  // namespace detail

TableConfidence Table::confidence(double level, const ConfidenceOptions& options) const {
  detail::check_confidence(level, options);
  return detail::Access::make<TableConfidence>(std::make_shared<const detail::TableConfidenceState>(
      detail::TableConfidenceState{*this, level, options}));
}

double TableConfidence::level() const { return state_->level; }
std::vector<Interval> TableConfidence::gamma() const { return param("gamma"); }

std::vector<Interval> TableConfidence::endpoint() const {
  return state_->column(&detail::Intervals::endpoint);
}

std::vector<Interval> TableConfidence::param(const std::string& name) const {
  const std::size_t index = detail::index_of(state_->table, name);
  return state_->column([&](const detail::Intervals& row) { return row.parameter(index); });
}

std::vector<std::size_t> TableConfidence::failed() const {
  const bool drawn = state_->options.kind == IntervalKind::bootstrap;
  std::vector<std::size_t> counts(state_->table.size(), drawn ? state_->options.draws : 0);
  if (drawn)
    state_->each(
        [&](std::size_t row, const detail::Intervals& one) { counts[row] = one.failed(); });
  return counts;
}

std::vector<Interval> TableConfidence::answer(const detail::Quantity& quantity) const {
  return detail::answers(*this, {quantity});
}

}  // namespace tailwise
