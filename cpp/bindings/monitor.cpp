// A monitor changes while the GIL is released, so it has a lock of its own. No thread waits for
// that while it holds the GIL.
#include <mutex>

#include "bindings.hpp"
#include "results/monitor/monitor_state.hpp"

namespace tailwise::bindings {
namespace {

class SharedMonitor {
 public:
  explicit SharedMonitor(Monitor monitor) : monitor_(std::move(monitor)) {}

  template <class Work>
  auto with(const Work& work) {
    std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) without_gil([&] { lock.lock(); });
    return work(monitor_);
  }

 private:
  Monitor monitor_;
  /// A signal handler may use the monitor that it interrupted.
  std::recursive_mutex mutex_;
};

/// In parts, between which Ctrl-C is heard.
py::array_t<bool> update_all(SharedMonitor& shared, const Array& values) {
  const std::size_t size = size_of(values);
  const double* x = values.data();
  py::array_t<bool> alarms(values.size());
  bool* out = alarms.mutable_data();
  shared.with([&](Monitor& monitor) {
    const std::size_t step = monitor.options().step.value_or(1);
    const std::size_t part = 32 * std::min<std::size_t>(step, 1U << 15U);
    // Giving up the GIL can cost more than a few values do.
    if (size <= std::min<std::size_t>(step, 4096)) return void(monitor.update(x, size, out));
    without_gil([&] { detail::check_for_monitor(x, size); });
    for (std::size_t from = 0; from < size; from += part) {
      if (from > 0 && PyErr_CheckSignals() != 0) throw py::error_already_set();
      without_gil(
          [&] { detail::judge_all(monitor, x + from, std::min(part, size - from), out + from); });
    }
  });
  return alarms;
}

template <class Result>
auto locked(Result (Monitor::*read)() const) {
  return [read](SharedMonitor& shared) { return shared.with(std::mem_fn(read)); };
}

}  // namespace

py::object to_python(Monitor monitor) {
  return py::cast(std::make_unique<SharedMonitor>(std::move(monitor)));
}

void register_monitor(py::module_& module) {
  py::class_<SharedMonitor>(module, "Monitor")
      .def(py::init([](const MethodHandle& method, const py::dict& values) {
        MonitorOptions options;
        fill(detail::settings_of(options), values);
        return std::make_unique<SharedMonitor>(Monitor(method.method, options));
      }))
      .def("update_one",
           [](SharedMonitor& shared, double value) {
             return shared.with([&](Monitor& monitor) { return monitor.update(value); });
           })
      .def("update", &update_all)
      .def("level", locked(&Monitor::level))
      .def("stale", locked(&Monitor::stale))
      .def("failing",  // stale, or without a level for the same reason
           [](SharedMonitor& shared) {
             return shared.with([](Monitor& monitor) {
               return detail::Access::state(monitor)->status != Status::ok;
             });
           })
      .def("fit", locked(&Monitor::fit))
      .def("notes", locked(&Monitor::notes))
      .def("seen", locked(&Monitor::seen))
      .def("missing", locked(&Monitor::missing))
      .def("alarms", locked(&Monitor::alarms))
      .def("keep", locked(&Monitor::keep))
      .def("method",
           [](SharedMonitor& shared) { return MethodHandle{locked(&Monitor::method)(shared)}; })
      .def("options",
           [](SharedMonitor& shared) {
             MonitorOptions own = locked(&Monitor::options)(shared);
             return listed(detail::settings_of(own));
           })
      .def("to_bytes", [](SharedMonitor& shared) {
        return to_bytes(shared.with([](const Monitor& monitor) { return monitor; }));
      });
}

}  // namespace tailwise::bindings
