// Monitors, for C.
#include "io/c/boundary.hpp"
#include "io/c/settings.hpp"

using namespace tailwise::c;

int tailwise_monitor_new(const char* method, const char* settings, tailwise_monitor** monitor,
                         tailwise_error* error) {
  return new_handle(monitor, error, [&] {
    Settings given(settings);
    const tailwise::Method chosen = given.method(method);
    tailwise::MonitorOptions options;
    given.fill(tailwise::detail::settings_of(options));
    given.finish();
    return tailwise::Monitor(chosen, options);
  });
}

void tailwise_monitor_free(tailwise_monitor* monitor) { free_handle(monitor); }

int tailwise_monitor_update(tailwise_monitor* monitor, const double* values, size_t size,
                            unsigned char* alarms, tailwise_error* error) {
  static_assert(sizeof(bool) == 1, "a bool is stored as the byte 0 or 1");
  return guarded(error, [&] {
    check_array(values, size, "values");
    if (size != 1)
      return static_cast<void>(
          item_of(monitor).update(values, size, reinterpret_cast<bool*>(alarms)));
    const bool alarm = item_of(monitor).update(*values);
    if (alarms != nullptr) *alarms = alarm ? 1 : 0;
  });
}

int tailwise_monitor_get(const tailwise_monitor* monitor, const char* name, double* value,
                         tailwise_error* error) {
  return new_number(value, error, [&] {
    const tailwise::Monitor& own = item_of(monitor);
    // A service may ask for this one with every value, so it allocates nothing.
    if (std::strcmp(not_null(name, "name"), "level") == 0) return own.level();
    return double{named<double>({{"level", own.level()},
                                 {"stale", own.stale() ? 1 : 0},
                                 {"seen", static_cast<double>(own.seen())},
                                 {"missing", static_cast<double>(own.missing())},
                                 {"alarms", static_cast<double>(own.alarms())}},
                                name)};
  });
}

int tailwise_monitor_notes(const tailwise_monitor* monitor, char* text, size_t capacity,
                           size_t* size, tailwise_error* error) {
  return guarded(error, [&] { copy_lines(item_of(monitor).notes(), text, capacity, size); });
}

int tailwise_monitor_fit(const tailwise_monitor* monitor, tailwise_fit** fit,
                         tailwise_error* error) {
  return new_handle(fit, error, [&] { return item_of(monitor).fit(); });
}
