#include "support/numerics/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace tailwise::detail {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kReportEvery = std::chrono::milliseconds(50);

/// On a helper thread, what says that its work is cancelled.
thread_local const Checkpoint* helper_check = nullptr;

thread_local int guards = 0;

struct Cancelled : std::exception {};

std::atomic<void (*)()> interrupt_check{nullptr};

}  // namespace

void set_interrupt_check(void (*check)()) { interrupt_check = check; }

Uninterrupted::Uninterrupted() { ++guards; }
Uninterrupted::~Uninterrupted() { --guards; }

void poll_interrupt() {
  if (guards > 0) return;
  if (helper_check != nullptr) return (*helper_check)();
  static thread_local Clock::time_point due;
  const auto interrupted = interrupt_check.load();
  if (interrupted == nullptr || Clock::now() < due) return;
  interrupted();
  due = Clock::now() + kReportEvery;
}

void parallel_for(std::size_t count, const Execution& execution,
                  const std::function<void(std::size_t, const Checkpoint&)>& task) {
  constexpr std::size_t kMostThreads = 256;

  // Neighbouring tasks write to neighbouring memory, which two threads should not share.
  const std::size_t at_once = std::clamp<std::size_t>(count / 256, 1, 8);
  std::atomic<std::size_t> next{0};
  std::atomic<std::size_t> done{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  std::mutex mutex;
  std::condition_variable helper_left;
  std::size_t left = 0;

  const Checkpoint check = [&] {
    if (stopped) throw Cancelled();
  };
  auto due = Clock::now() + kReportEvery;
  const Checkpoint check_and_report = [&] {
    check();
    if (Clock::now() < due) return;
    poll_interrupt();
    if (execution.progress) execution.progress(done, count);
    due = Clock::now() + kReportEvery;
  };
  const auto guarded = [&](const auto& step) {
    try {
      step();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      stopped = true;
    }
  };
  const auto work = [&](const Checkpoint& checkpoint) {
    guarded([&] {
      for (std::size_t first = 0; (first = next.fetch_add(at_once)) < count;) {
        const std::size_t end = std::min(first + at_once, count);
        for (std::size_t i = first; i < end; ++i) {
          checkpoint();
          task(i, checkpoint);
        }
        done += end - first;
      }
    });
  };

  std::size_t threads = std::min(count, kMostThreads);
  if (threads > 1) {
    threads = std::min(threads, execution.threads == 0 ? processors() : execution.threads);
  }
  std::vector<std::thread> helpers;
  helpers.reserve(threads > 1 ? threads - 1 : 0);
  while (helpers.size() + 1 < threads) {
    try {
      helpers.emplace_back([&] {
        helper_check = &check;
        work(check);
        const std::lock_guard<std::mutex> lock(mutex);
        ++left;
        helper_left.notify_one();
      });
    } catch (const std::system_error&) {
      break;  // the system has no more threads to give, and fewer give the same result
    }
  }
  work(check_and_report);
  // Only this thread can hear Ctrl-C, and a helper may be far from done.
  const auto all_left = [&] {
    std::unique_lock<std::mutex> lock(mutex);
    return helper_left.wait_for(lock, kReportEvery, [&] { return left == helpers.size(); });
  };
  while (!helpers.empty() && !all_left()) guarded(check_and_report);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tailwise::detail
