// Settings describe themselves once: those of each method, and the options of each call. The
// bindings, the command line's flags, the C interface and the stored format all follow from that.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "tailwise/monitor.hpp"

namespace tailwise::detail {

/// Refers to a field of a public struct.
struct Setting {
  enum class Type : std::uint8_t { truth, count, number, word };
  /// Nothing, or a value of one of those types. A count or a number may have words too.
  using Value = std::variant<std::monostate, bool, std::size_t, double, std::string>;
  static constexpr std::uint32_t kNotStored = UINT32_MAX;

  const char* name;
  std::variant<bool*, std::size_t*, std::optional<std::size_t>*, double*, std::optional<double>*,
               Alpha*, Rho*, std::uint8_t*>
      field;
  const char* help;
  /// What it takes in place of a number. The first stands for an empty optional or an automatic
  /// alpha; those of an enum or of Rho::Source come in its order.
  std::vector<const char*> words{};
  /// Whether 0 here turns the method's robustness off.
  bool robustness = false;
  /// The first stored format that holds it.
  std::uint32_t since = 1;
  /// Its flag, if that does not follow from its name.
  const char* flag = "";
  /// The enum that its words set, if that is a field of its own.
  std::uint8_t* choice = nullptr;

  Type type() const;
  Value get() const;
  /// The value has its type, or is a word. Throws DataError for a word that it does not take.
  void set(const Value& value) const;
};

using Settings = std::vector<Setting>;

/// Any of the public enums, as a field.
template <class Enum>
std::uint8_t* choice_of(Enum& field) {
  static_assert(std::is_same_v<std::underlying_type_t<Enum>, std::uint8_t>);
  return reinterpret_cast<std::uint8_t*>(&field);
}

/// All but the columns and lists, the pool and the threads.
Settings settings_of(FitOptions& options);
Settings settings_of(MonitorOptions& options);
Settings settings_of(SampleOptions& options);

/// Reads or writes those that the format holds, in their order: add to the end only.
template <class Io>
void describe(Io& io, const Settings& settings) {
  for (const Setting& setting : settings) {
    const auto store = [&](auto* field) {
      using Field = std::remove_pointer_t<decltype(field)>;
      if constexpr (std::is_same_v<Field, Alpha>) {
        io(field->value, field->chosen);
      } else if constexpr (std::is_same_v<Field, Rho>) {
        io(field->value);
        io.choice(field->source, Rho::Source::joint);
      } else if constexpr (std::is_same_v<Field, std::uint8_t>) {
        io.choice(*field, static_cast<std::uint8_t>(setting.words.size() - 1));
      } else {
        io(*field);
      }
    };
    if (io.version() >= setting.since) std::visit(store, setting.field);
  }
}

}  // namespace tailwise::detail
