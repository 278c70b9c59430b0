// Settings describe themselves once: those of each method, and the options of each call. The
// bindings, the command line's flags, the C interface and the stored format all follow from that.
#pragma once

#include <array>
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
  enum class Type : std::uint8_t { truth, count, number, word, pair };
  using Pair = std::array<double, 2>;
  /// Nothing, or a value of one of those types. A count or a number may have words too.
  using Value = std::variant<std::monostate, bool, std::size_t, double, std::string, Pair>;
  static constexpr std::uint32_t kNotStored = UINT32_MAX;

  const char* name;
  std::variant<bool*, std::size_t*, std::optional<std::size_t>*, double*, std::optional<double>*,
               Alpha*, Rho*, LowOutliers*, std::optional<RegionalSkew>*, std::uint8_t*>
      field;
  const char* help;
  /// What it takes in place of a number. The first stands for an empty optional or an automatic
  /// alpha; those of an enum or of a Source come in its order. No value stands for "none".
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

/// Whether it is a number with a Source, which says what stands in its place.
template <class Field>
constexpr bool kHasSource = std::is_same_v<Field, Rho> || std::is_same_v<Field, LowOutliers>;
template <class Field>
constexpr bool kIsPair = std::is_same_v<Field, std::optional<RegionalSkew>>;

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
      } else if constexpr (std::is_same_v<Field, LowOutliers>) {
        io(field->value);
        io.choice(field->source, LowOutliers::Source::none);
      } else if constexpr (kIsPair<Field>) {
        bool present = field->has_value();
        RegionalSkew pair = field->value_or(RegionalSkew{});
        io(present, pair.skew, pair.mse);
        if (present) *field = pair;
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
