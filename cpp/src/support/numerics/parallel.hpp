// Runs numbered tasks on threads. The threads live for one call, so a fork loses nothing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>

#include "tailwise/execution.hpp"

namespace tailwise::detail {

/// A long task calls this now and then. It reports progress, and throws once the work is
/// cancelled or another task has failed.
using Checkpoint = std::function<void()>;

/// Calls task(i, checkpoint) for each i below count, and rethrows the first exception.
void parallel_for(std::size_t count, const Execution& execution,
                  const std::function<void(std::size_t, const Checkpoint&)>& task);

/// Sets a check that all long work makes, and that throws to cancel it: Python's, for Ctrl-C.
void set_interrupt_check(void (*check)());

/// For each turn of a long loop. Now and then it makes that check, and so does each very large
/// Buffer as it is made.
void poll_interrupt();
inline void poll_interrupt(std::size_t turn) {
  if (turn % 65'536 == 65'535) poll_interrupt();
}

/// For one pass over so many values, in a loop of such passes.
inline void poll_before_pass(std::size_t size) {
  if (size > 20'000) poll_interrupt();
}

/// A stable sort that makes the check as it goes.
template <class Items, class Less = std::less<>>
void sort_interruptibly(Items& items, const Less& less = {}) {
  std::size_t turn = 0;
  std::stable_sort(items.begin(), items.end(), [&](const auto& a, const auto& b) {
    poll_interrupt(turn++);
    return less(a, b);
  });
}

/// While one exists, its thread makes no such check: for a change that must not stop half-way.
class Uninterrupted {
 public:
  Uninterrupted();
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted();
};

/// For work inside a task: no more threads, and cancelled with the task.
inline Execution nested(const Checkpoint& checkpoint) {
  return {1, [checkpoint](std::size_t /*done*/, std::size_t /*total*/) { checkpoint(); }};
}

/// Those that the process may run on, and no more than its container's quota pays for.
std::size_t processors();

/// The tightest CPU quota, in processors, of the control groups (version 1 or 2) that the process
/// is in. The system's files are looked for under `root`.
std::optional<double> cpu_quota(const std::string& root);

}  // namespace tailwise::detail
