// What a Monitor holds.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "results/monitor/recent.hpp"
#include "tailwise/monitor.hpp"

namespace tailwise::detail {

struct MonitorState {
  /// Checks the settings. A stored monitor brings the `keep` that it was made with.
  MonitorState(const Method& asked, const MonitorOptions& given, std::optional<std::size_t> keep);

  Method method;
  MonitorOptions options;
  Recent recent;

  std::size_t seen = 0;
  std::size_t missing = 0;
  std::size_t alarms = 0;
  /// The next refit comes when the past has been given this many values.
  std::size_t due;

  std::optional<Fit> fit{};
  /// Facing up. NaN without a fit.
  double level = kNaN;
  /// How many values had been seen at that fit.
  std::size_t fitted_at = 0;
  /// Why the latest refit had no estimate; `ok` and empty if it had one.
  Status status = Status::ok;
  std::string failure{};

  double sign() const { return options.tail == Tail::upper ? 1 : -1; }
  std::size_t past_bound() const { return seen - missing - recent.taken(); }
};

/// Throws DataError if a value is infinite.
void check_for_monitor(const double* values, std::size_t size);
/// Monitor::update, for values that have passed that check.
void judge_all(Monitor& monitor, const double* values, std::size_t size, bool* alarms);

}  // namespace tailwise::detail
