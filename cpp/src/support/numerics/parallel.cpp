#include "support/numerics/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace tailwise::detail {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kReportEvery = std::chrono::milliseconds(50);

thread_local bool is_helper = false;

struct Cancelled : std::exception {};

std::atomic<void (*)()> interrupt_check{nullptr};

}  // namespace

void set_interrupt_check(void (*check)()) { interrupt_check = check; }

void poll_interrupt() {
  static thread_local Clock::time_point due;
  const auto interrupted = interrupt_check.load();
  if (interrupted == nullptr || is_helper || Clock::now() < due) return;
  interrupted();
  due = Clock::now() + kReportEvery;
}

void parallel_for(std::size_t count, const Execution& execution,
                  const std::function<void(std::size_t, const Checkpoint&)>& task) {
  constexpr std::size_t kMostThreads = 256;

  std::atomic<std::size_t> next{0};
  std::atomic<std::size_t> done{0};
  std::atomic<bool> stopped{false};
  std::exception_ptr failure;
  std::mutex failure_mutex;

  const Checkpoint check = [&] {
    if (stopped) throw Cancelled();
  };
  auto due = Clock::now() + kReportEvery;
  const Checkpoint check_and_report = [&] {
    check();
    if (Clock::now() < due) return;
    if (const auto interrupted = interrupt_check.load()) interrupted();
    if (execution.progress) execution.progress(done, count);
    due = Clock::now() + kReportEvery;
  };
  const auto work = [&](const Checkpoint& checkpoint) {
    try {
      for (std::size_t i = next++; i < count; i = next++, ++done) {
        checkpoint();
        task(i, checkpoint);
      }
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failure_mutex);
      if (!failure) failure = std::current_exception();
      stopped = true;
    }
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
        is_helper = true;
        work(check);
      });
    } catch (const std::system_error&) {
      break;  // the system has no more threads to give, and fewer give the same result
    }
  }
  work(check_and_report);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tailwise::detail
