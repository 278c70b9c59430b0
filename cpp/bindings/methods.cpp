// Methods and options by name, as their descriptions give them.
#include "bindings.hpp"
#include "plan/description.hpp"

namespace tailwise::bindings {
namespace {

MethodHandle make_method(const std::string& name, const py::dict& values) {
  for (Method method : detail::all_methods()) {
    const detail::Description described = detail::describe(method);
    if (described.name != name) continue;
    fill(described.settings, values);
    detail::checked(method);
    return {method};
  }
  throw py::key_error(name);
}

py::tuple describe(MethodHandle handle) {
  const detail::Description described = detail::describe(handle.method);
  return py::make_tuple(described.name, listed(described.settings));
}

}  // namespace

void fill(const detail::Settings& settings, const py::dict& values) {
  for (const auto& [key, value] : values) {
    const auto name = key.cast<std::string_view>();
    for (const detail::Setting& setting : settings) {
      if (setting.name == name) setting.set(value.cast<detail::Setting::Value>());
    }
  }
}

py::list listed(const detail::Settings& settings) {
  constexpr std::array kTypes{"switch", "count", "number", "word", "pair"};
  py::list all;
  for (const detail::Setting& s : settings) {
    all.append(py::make_tuple(s.name, s.get(), kTypes.at(static_cast<std::size_t>(s.type())),
                              s.words, s.help, s.flag));
  }
  return all;
}

void register_methods(py::module_& module) {
  py::class_<MethodHandle>(module, "Method")
      .def(py::init(&make_method))
      .def("describe", &describe)
      .def("fits_maxima", [](MethodHandle own) {
        return (detail::describe(own.method).kind & detail::Kind::laws) != 0;
      });
  module.def("aliases", [] {
    py::list all;
    for (const detail::Alias& one : detail::aliases())
      all.append(py::make_tuple(one.name, one.method, one.setting, one.value));
    return all;
  });
  module.def("options", [] {
    FitOptions of_fit;
    MonitorOptions of_monitor;
    return py::make_tuple(listed(detail::settings_of(of_fit)),
                          listed(detail::settings_of(of_monitor)));
  });
}

}  // namespace tailwise::bindings
