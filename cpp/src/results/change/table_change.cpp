// The change for every row of a batch.
#include <algorithm>

#include "results/fits/intervals.hpp"
#include "results/tables/batch.hpp"
#include "support/text.hpp"
#include "tailwise/change.hpp"

namespace tailwise {
namespace detail {

struct TableChangeState {
  Table table;
  ValuesByRow values;
  /// For intervals.
  double level = 0;
  ConfidenceOptions options{};

  Change row(std::size_t index) const {
    const Fit fit = table.row(index);
    return fit.against(values_of_row(values, index));
  }

  /// ask(change, event, checkpoint) for each row. If none has an answer, the question is at fault.
  template <class Answer, class Ask>
  std::vector<Answer> each(const std::vector<double>& events, Answer missing,
                           const Ask& ask) const {
    require(events.size() == 1 || events.size() == table.size(), "There are ", events.size(),
            " events for ", table.size(), " series. Give one, or one for each.");
    const Rows& rows = rows_of(table);
    std::vector<Answer> answers(table.size(), missing);
    std::vector<std::exception_ptr> errors(table.size());
    const Execution execution = level > 0 ? options.execution : Execution{rows.threads};
    const std::size_t run = options.kind == IntervalKind::bootstrap ? 1 : 8;
    each_estimate(rows, execution, run, [&](std::size_t i, const Checkpoint& checkpoint) {
      try {
        answers[i] = ask(row(i), events[events.size() == 1 ? 0 : i], checkpoint);
      } catch (const DataError&) {
        errors[i] = std::current_exception();
      } catch (const FitError&) {
        errors[i] = std::current_exception();
      }
    });
    std::exception_ptr first;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (rows.status[i] == Status::ok && !errors[i]) return answers;
      if (!first) first = errors[i];
    }
    if (first) std::rethrow_exception(first);
    return answers;
  }

  std::vector<double> estimates(const std::vector<double>& events,
                                double (Change::*answer)(double) const) const {
    return each(events, kNaN,
                [&](const Change& change, double event, const Checkpoint& /*unused*/) {
                  return (change.*answer)(event);
                });
  }

  std::vector<Interval> intervals(const std::vector<double>& events,
                                  Interval (ChangeConfidence::*answer)(double) const) const {
    return each(events, Interval{kNaN, kNaN},
                [&](const Change& change, double event, const Checkpoint& checkpoint) {
                  ConfidenceOptions own = options;
                  own.execution = nested(checkpoint);
                  return (change.confidence(level, own).*answer)(event);
                });
  }
};

}  // namespace detail

TableChange Table::against(const std::map<std::string, std::vector<double>>& values) const {
  detail::check_given(*this, values, false);
  auto change = detail::Access::make<TableChange>(
      std::make_shared<const detail::TableChangeState>(detail::TableChangeState{*this, values}));
  change.record();  // refuses what no row could have
  return change;
}

Change TableChange::row(std::size_t index) const { return state_->row(index); }

std::vector<double> TableChange::record() const {
  return state_->each({0}, detail::kNaN,
                      [](const Change& change, auto&&... /*unused*/) { return change.record(); });
}

std::vector<double> TableChange::probability_ratio(const std::vector<double>& events) const {
  return state_->estimates(events, &Change::probability_ratio);
}

std::vector<double> TableChange::intensity(const std::vector<double>& events) const {
  return state_->estimates(events, &Change::intensity);
}

TableChangeConfidence TableChange::confidence(double level,
                                              const ConfidenceOptions& options) const {
  detail::check_confidence(level, options);
  return detail::Access::make<TableChangeConfidence>(
      std::make_shared<const detail::TableChangeState>(
          detail::TableChangeState{state_->table, state_->values, level, options}));
}

std::vector<Interval> TableChangeConfidence::probability_ratio(
    const std::vector<double>& events) const {
  return state_->intervals(events, &ChangeConfidence::probability_ratio);
}

std::vector<Interval> TableChangeConfidence::intensity(const std::vector<double>& events) const {
  return state_->intervals(events, &ChangeConfidence::intensity);
}

}  // namespace tailwise
