#include "tailwise/monitor.hpp"

#include <algorithm>
#include <cmath>
#include <new>

#include "results/fits/fit_state.hpp"
#include "results/monitor/monitor_state.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

constexpr const char* kInfiniteRemedy =
    " is infinite, and nothing was taken in. Give the number that it stands for, or NaN to count "
    "it as missing.";

FitOptions for_fit(const MonitorOptions& options) {
  return {options.k, {}, options.rule, {}, {1}, options.bound};
}

MonitorOptions checked(const Method& method, MonitorOptions options) {
  constexpr std::size_t kShortest = 40;
  const std::size_t window = options.window;
  check_arguments(method, for_fit(options), Feature::monitor);
  require(options.p > 0 && options.p < 1,
          "p is the share of values that should raise an alarm, and must lie strictly between 0 "
          "and 1, not ",
          options.p, ".");
  require(window >= kShortest && window <= std::size_t{1} << 50U,
          "The window is a count of values from ", kShortest, " to 2^50, not ", window,
          ". It should hold at least 1 / p of them.");
  require(options.step != std::size_t{0}, "The step must be at least 1.");
  const std::size_t pane = (window + Recent::kPanes - 1) / Recent::kPanes;
  require(options.k.value_or(0) < window - pane, "k must be under ", window - pane,
          ", as the past may be a twentieth shorter than the window. Use a smaller k or a longer "
          "window.");
  options.step = options.step.value_or(pane);
  return options;
}

// On real columns the top 2,000 of a window raise alarms at as true a rate as all of it does. The
// share of the window leaves as many below spikes in 1 value of 250, and no fit reads past 100,000.
std::size_t keep_for(const Method& method, const MonitorOptions& options) {
  if (estimates_rho(method)) return options.window;
  const std::size_t usual = std::min<std::size_t>(2000 + options.window / 250, 100'000);
  const std::size_t k = options.k.value_or(0);
  const double beyond = options.p * static_cast<double>(options.window);
  return std::min(options.window, std::max(usual, k + k / 4 + 1000) +
                                      2 * static_cast<std::size_t>(std::llround(beyond)));
}

/// A stored monitor is held only to what its release allowed.
Recent past_for(std::size_t window, std::size_t keep, bool stored) {
  constexpr std::size_t kMostBytes = 2'000'000'000;
  const std::size_t bytes = (sizeof(double) + sizeof(std::size_t)) * Recent::room_for(window, keep);
  try {
    if (keep <= 10'000'000 && (stored || bytes <= kMostBytes)) return {window, keep};
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): it is refused below
  }
  refuse("Each refit would need the top ", with_commas(keep), " values, and the monitor ",
         with_commas(bytes / 1'000'000),
         " MB, which is too many to hold. Use a shorter window, a smaller p or k, or a fixed rho.");
}

/// The first level lies no further out than twice the values seen so far.
std::size_t enough_for(const MonitorOptions& options) {
  const double wanted = std::max(
      {100.0, std::round(0.5 / options.p), 4 * static_cast<double>(options.k.value_or(0))});
  return static_cast<std::size_t>(std::min(wanted, static_cast<double>(options.window)));
}

Fit fit_to_past(const MonitorState& state, const Sample& past, const Top& top) {
  if (top[0] == top[top.size - 1]) {
    throw FitError(Status::ties,
                   text("The ", with_commas(top.size), " most extreme values are all ",
                        state.sign() * top[0], ". Check for a stuck gauge, a cap or a code."));
  }
  return fit_planned({past, state.method, for_fit(state.options), Feature::monitor}, {1});
}

/// Whether the last fit is still the best to go by, after a refit without an estimate. It stands
/// for a window, by when none of its values is left. A gauge that is stuck on one value may yet
/// come back, so then it stands for two.
bool may_stand(const MonitorState& state, const Top& top) {
  const std::size_t windows = top[0] == top[top.size - 1] ? 2 : 1;
  return state.fit && state.seen - state.fitted_at < windows * state.options.window;
}

void refit(MonitorState& state) {
  // While the past is shorter than a step, it refits whenever that has doubled.
  const std::size_t taken = state.recent.taken();
  const std::size_t step = state.options.step.value_or(1);
  state.due = taken + std::min(taken, step - taken % step);
  const Sample past = state.recent.sample(state.options.tail, state.seen);
  const Top top = state_of(past).top(past.kept());
  try {
    Fit found = fit_to_past(state, past, top);
    const double level = found.isf(state.options.p);
    if (!std::isfinite(level))
      throw FitError(Status::invalid, "The fitted level is infinite. Try the automatic fit.");
    state.fit = std::move(found);
    state.level = state.sign() * level;
    state.fitted_at = state.seen;
    state.status = Status::ok;
    state.failure.clear();
  } catch (const FitError& error) {
    state.status = error.status();
    state.failure = error.what();
  } catch (const DataError& error) {
    state.status = Status::bad_data;
    state.failure = error.what();
  }
  if (state.status == Status::ok || may_stand(state, top)) return;
  state.fit.reset();
  state.level = counted_level(top, state.options.p);
}

/// None of them is missing or past the bound, and no refit is due before the last.
void take_in(MonitorState& state, const double* values, std::size_t size) {
  for (std::size_t i = 0; i < size && std::isnan(state.level); ++i)
    state.extent.absorb(state.sign() * values[i]);
  state.recent.add(values, size, state.sign(), state.seen);
  state.seen += size;
  if (state.recent.taken() == state.due) refit(state);
}

bool judge(MonitorState& state, double value) {
  const bool alarm = state.sign() * value > state.alarm_level();
  state.alarms += alarm ? 1 : 0;
  if (state.sign() * value <= state.limit()) {
    take_in(state, &value, 1);
  } else {
    ++state.seen;
    state.missing += std::isnan(value) ? 1 : 0;
  }
  return alarm;
}

std::string why_no_fit(const MonitorState& state) {
  if (state.status == Status::ok) {
    return text(
        "There is no level yet, so only a value far beyond all the others is an alarm. The "
        "first fit comes after ",
        with_commas(state.due), " values, and there have been ", with_commas(state.recent.taken()),
        ".");
  }
  return "No tail can be fitted, so the level is the one that a share p of the window has "
         "passed. " +
         state.failure;
}

}  // namespace

MonitorState::MonitorState(const Method& asked, const MonitorOptions& given,
                           std::optional<std::size_t> keep)
    : method(asked),
      options(checked(asked, given)),
      recent(past_for(options.window, keep.value_or(keep_for(asked, options)), keep.has_value())),
      due(enough_for(options)) {}

void check_for_monitor(const double* values, std::size_t size) {
  require(values != nullptr || size == 0, "The pointer to the values is null.");
  if (Column{values, size, size, 1}.scan(kInfinity).not_finite == 0) return;
  for (std::size_t i = 0; i < size; ++i)
    require(!std::isinf(values[i]), "The value at position ", i, kInfiniteRemedy);
}

// Most blocks have nothing to report, which one vector pass can tell.
void judge_all(Monitor& monitor, const double* values, std::size_t size, bool* alarms) {
  constexpr std::size_t kBlock = 512;
  MonitorState& state = *Access::state(monitor);
  for (std::size_t from = 0, count = 0; from < size; from += count) {
    count = std::min({size - from, kBlock, state.due - state.recent.taken()});
    // Before the first fit the alarm level moves, but never under the highest value so far.
    const Scan found = Column{values + from, count, count, state.sign()}.scan(
        std::isnan(state.level) ? state.extent.highest : state.alarm_level());
    if (found.above + found.not_finite == 0) {
      if (alarms != nullptr) std::fill_n(alarms + from, count, false);
      take_in(state, values + from, count);
      continue;
    }
    for (std::size_t i = from; i < from + count; ++i) {
      const bool alarm = judge(state, values[i]);
      if (alarms != nullptr) alarms[i] = alarm;
    }
  }
}

}  // namespace detail

using detail::MonitorState;

Monitor::Monitor(const Method& method, const MonitorOptions& options)
    : state_(std::make_unique<MonitorState>(method, options, std::nullopt)) {}
Monitor::Monitor(std::unique_ptr<MonitorState> state) : state_(std::move(state)) {}
Monitor::Monitor(const Monitor& other) : state_(std::make_unique<MonitorState>(*other.state_)) {}
Monitor::Monitor(Monitor&& other) noexcept = default;
Monitor::~Monitor() = default;

Monitor& Monitor::operator=(Monitor other) noexcept {
  state_.swap(other.state_);
  return *this;
}

bool Monitor::update(double value) {
  detail::require(!std::isinf(value), "The value", detail::kInfiniteRemedy);
  return detail::judge(*state_, value);
}

std::size_t Monitor::update(const double* values, std::size_t size, bool* alarms) {
  detail::check_for_monitor(values, size);
  const std::size_t before = state_->alarms;
  detail::judge_all(*this, values, size, alarms);
  return state_->alarms - before;
}

std::vector<bool> Monitor::update(const std::vector<double>& values) {
  detail::check_for_monitor(values.data(), values.size());
  std::vector<bool> alarms(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) alarms[i] = detail::judge(*state_, values[i]);
  return alarms;
}

double Monitor::level() const { return state_->sign() * state_->level; }
bool Monitor::stale() const { return state_->fit && state_->status != Status::ok; }

Fit Monitor::fit() const {
  const MonitorState& state = *state_;
  if (state.fit) return *state.fit;
  throw FitError(state.status == Status::ok ? Status::too_few : state.status,
                 detail::why_no_fit(state));
}

std::vector<std::string> Monitor::notes() const {
  using detail::text;
  const MonitorState& state = *state_;
  std::vector<std::string> all;
  if (!state.fit) all.push_back(detail::why_no_fit(state));
  if (stale()) {
    all.push_back(text("The latest refit had no estimate, so the level is the one fitted ",
                       detail::with_commas(state.seen - state.fitted_at), " values ago. ",
                       state.failure));
  }
  if (const std::size_t count = state.past_bound(); count > 0) {
    all.push_back(text("The bound was passed by ", detail::plural(count, "value"),
                       ", which no fit has used. If that can really happen, correct the bound."));
  }
  if (!state.fit) return all;
  for (std::string& note : state.fit->notes()) all.push_back(std::move(note));
  return all;
}

std::size_t Monitor::seen() const { return state_->seen; }
std::size_t Monitor::missing() const { return state_->missing; }
std::size_t Monitor::alarms() const { return state_->alarms; }
std::size_t Monitor::keep() const { return state_->recent.keep(); }
const Method& Monitor::method() const { return state_->method; }
const MonitorOptions& Monitor::options() const { return state_->options; }

}  // namespace tailwise
