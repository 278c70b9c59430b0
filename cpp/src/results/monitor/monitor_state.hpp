// What a Monitor holds.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "support/archive.hpp"
#include "tailwise/monitor.hpp"

namespace tailwise::detail {

/// The top values of one stretch of the stream, facing up, in the order that they came.
struct Pane {
  explicit Pane(std::size_t room) : values(room), positions(room) {}

  std::vector<double> values;
  std::vector<std::size_t> positions;
  /// How many of those are in use.
  std::size_t size = 0;
  /// Nothing at or under it can be among the top.
  double floor = -kInfinity;
  /// The position at which the stretch begins, and how many values it has had.
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t room() const { return values.size() - size; }
  /// Keeps those over the floor. It must have room for all. `at(i)` gives a value and its position.
  template <class At>
  void likelihood(std::size_t offered, const At& at) {
    // Local, so that no store can be taken to change them; and no branch for the data to
    // mispredict.
    double* const x = values.data();
    std::size_t* const where = positions.data();
    const double least = floor;
    std::size_t used = size;
    for (std::size_t i = 0; i < offered; ++i) {
      const auto [value, position] = at(i);
      x[used] = value;
      where[used] = position;
      used += value > least ? 1 : 0;
    }
    size = used;
  }
  /// Lets go of those under the level.
  void cut_at(double level);
  /// Lets go of all but the top `keep`. `scratch` has room for all.
  void thin(std::size_t keep, std::vector<double>& scratch);
};

/// The window is cut into panes, and forgets a pane at a time. Each holds its own top `keep`, so
/// the top `keep` of the window are among them however the stream moves.
class Recent {
 public:
  static constexpr std::size_t kPanes = 20;

  Recent(std::size_t window, std::size_t keep);

  /// How many values one of these sizes has room for.
  static std::size_t room_for(std::size_t window, std::size_t keep);

  std::size_t keep() const { return keep_; }
  /// How many values it has been given.
  std::size_t taken() const { return taken_; }
  /// Takes sign * x, of which none is missing. The first stands at `position`. Allocates nothing.
  void add(const double* x, std::size_t size, double sign, std::size_t position);
  /// The whole panes of the last `window` values, and the one that is filling. `seen` is the
  /// position of the next value.
  Sample sample(Tail tail, std::size_t seen);

  /// Reading needs one that was made with the same sizes.
  template <class Io>
  void describe(Io& io, std::size_t seen);

 private:
  std::size_t length_of(std::size_t pane) const;
  void close(std::size_t next_position);

  std::size_t window_, keep_;
  std::size_t taken_ = 0;
  /// How many panes have been filled. Pane i lies at i % kPanes.
  std::size_t closed_ = 0;
  std::size_t length_;
  Pane open_;
  std::vector<Pane> ring_;
  std::vector<double> scratch_;
};

/// The level that a share p of the past has passed, spikes aside. It serves where no tail can be
/// fitted, as on a few whole numbers.
double counted_level(const Top& top, double p);

/// The range of the values before the first fit, facing up.
struct Extent {
  double lowest = kInfinity, highest = -kInfinity;

  void absorb(double value) {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  /// What is an alarm by any standard, once there have been `taken` of them.
  double far_beyond(std::size_t taken) const;
};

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
  /// Facing up. Without a fit it is the counted level, or NaN before the first attempt at one.
  double level = kNaN;
  Extent extent{};
  /// How many values had been seen at that fit.
  std::size_t fitted_at = 0;
  /// Why the latest refit had no estimate; `ok` and empty if it had one.
  Status status = Status::ok;
  std::string failure{};

  double sign() const { return options.tail == Tail::upper ? 1 : -1; }
  /// The bound, facing up.
  double limit() const { return options.bound ? sign() * *options.bound : kInfinity; }
  /// What the next value is an alarm beyond, facing up.
  double alarm_level() const {
    return std::min(std::isnan(level) ? extent.far_beyond(recent.taken()) : level, limit());
  }
  std::size_t past_bound() const { return seen - missing - recent.taken(); }
};

/// Throws DataError if a value is infinite.
void check_for_monitor(const double* values, std::size_t size);
/// Monitor::update, for values that have passed that check.
void judge_all(Monitor& monitor, const double* values, std::size_t size, bool* alarms);

}  // namespace tailwise::detail
