// Letting go of the GIL and taking it back, also while Python exits.
//
// Before 3.14, Python ends a daemon thread that asks for the GIL during exit by unwinding its
// stack. That aborts the process at the first noexcept frame or catch (...). So such a thread is
// parked for good instead, as 3.14 itself does.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace tailwise::bindings {

[[noreturn]] inline void park() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// `call` is into Python's C API, which throws nothing of its own.
template <class Call>
[[gnu::noinline]] auto or_park(const Call& call) {
  try {
    return call();
  } catch (...) {
    park();
  }
}

inline bool exiting() { return Py_IsInitialized() == 0; }

class Released {
 public:
  Released() : state_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released() {
    or_park([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_;
};

/// The caller checks `exiting()` first.
class Held {
 public:
  Held() : state_(or_park(PyGILState_Ensure)) {}
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  ~Held() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_;
};

}  // namespace tailwise::bindings
