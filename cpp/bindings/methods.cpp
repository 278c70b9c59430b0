// Methods by name and settings, as their descriptions give them.
#include <algorithm>
#include <string>
#include <variant>

#include "bindings.hpp"
#include "models/estimators/description.hpp"

namespace tailwise::bindings {
namespace {

using detail::Setting;

/// The Python layer has checked the value against the setting's kind and words.
void assign(const Setting& setting, py::handle value) {
  if (py::isinstance<py::str>(value)) {
    const auto found =
        std::find(setting.words.begin(), setting.words.end(), value.cast<std::string>());
    return setting.set_word(static_cast<std::size_t>(found - setting.words.begin()));
  }
  const auto set = [&](auto* field) {
    using Field = std::remove_pointer_t<decltype(field)>;
    if constexpr (std::is_same_v<Field, Alpha> || std::is_same_v<Field, Rho>) {
      *field = value.cast<double>();
    } else if constexpr (!std::is_enum_v<Field>) {
      *field = value.cast<Field>();
    }
  };
  std::visit(set, setting.field);
}

py::object value_of(const Setting& setting) {
  const auto get = [&](const auto* field) -> py::object {
    using Field = std::decay_t<decltype(*field)>;
    if constexpr (std::is_enum_v<Field>) {
      return py::cast(setting.words[static_cast<std::size_t>(*field)]);
    } else if constexpr (std::is_same_v<Field, Alpha>) {
      return field->chosen ? py::cast(setting.words[0]) : py::cast(field->value);
    } else if constexpr (std::is_same_v<Field, Rho>) {
      const auto source = static_cast<std::size_t>(field->source);
      return source > 0 ? py::cast(setting.words[source - 1]) : py::cast(field->value);
    } else if constexpr (std::is_same_v<Field, std::optional<double>>) {
      return *field || setting.words.empty() ? py::cast(*field) : py::cast(setting.words[0]);
    } else {
      return py::cast(*field);
    }
  };
  return std::visit(get, setting.field);
}

const char* kind_of(const Setting& setting) {
  const auto kind = [](const auto* field) {
    using Field = std::decay_t<decltype(*field)>;
    if (std::is_enum_v<Field>) return "word";
    if (std::is_same_v<Field, bool>) return "switch";
    return std::is_same_v<Field, std::size_t> ? "count" : "number";
  };
  return std::visit(kind, setting.field);
}

MethodHandle make_method(const std::string& name, const py::dict& values) {
  for (Method method : detail::all_methods()) {
    const detail::Description described = detail::describe(method);
    if (described.name != name) continue;
    for (const Setting& setting : described.settings) {
      if (values.contains(setting.name)) assign(setting, values[setting.name]);
    }
    detail::make_estimator(method);
    return {method};
  }
  throw py::key_error(name);
}

py::tuple describe(MethodHandle handle) {
  const detail::Description described = detail::describe(handle.method);
  py::list settings;
  for (const Setting& s : described.settings) {
    settings.append(py::make_tuple(s.name, value_of(s), kind_of(s), s.words, s.help, s.flag));
  }
  return py::make_tuple(described.name, settings);
}

}  // namespace

void register_methods(py::module_& module) {
  py::class_<MethodHandle>(module, "Method").def(py::init(&make_method)).def("describe", &describe);
}

}  // namespace tailwise::bindings
