#include "plan/settings.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// What a field takes besides words.
template <class Field>
using Taken =
    std::conditional_t<std::is_same_v<Field, bool>, bool,
                       std::conditional_t<std::is_same_v<Field, std::size_t> ||
                                              std::is_same_v<Field, std::optional<std::size_t>>,
                                          std::size_t, double>>;

Setting k_setting(std::optional<std::size_t>& k, Rule& rule) {
  Setting setting{"k", &k, "top values to use", {"auto", "amse", "bootstrap", "stability", "ks"}};
  setting.choice = choice_of(rule);
  return setting;
}

}  // namespace

// clang-format off
Settings settings_of(FitOptions& options) {
  return {
      k_setting(options.k, options.rule),
      {"threshold", &options.threshold, "use the values beyond this level"},
      {"target", &options.target, "the probability that guides the choice of k"},
      {"bound", &options.bound, "a known limit, which no level passes", {}, false, 2},
      {"volatility", choice_of(options.volatility), "divide it out of returns, and fit the next one",
       {"none", "garch"}, false, Setting::kNotStored},
  };
}

Settings settings_of(SampleOptions& options) {
  return {{"tail", choice_of(options.tail), "which end to fit", {"upper", "lower"}},
          {"nan_policy", choice_of(options.nan_policy), "for missing values", {"raise", "omit"}}};
}

Settings settings_of(MonitorOptions& options) {
  return {
      {"p", &options.p, "the share of ordinary values that raise an alarm (default: 0.0001)"},
      {"window", &options.window, "how many values make the past (default: 100000)"},
      {"step", &options.step, "values from one fit to the next (default: window / 20)"},
      k_setting(options.k, options.rule),
      {"tail", choice_of(options.tail), "which end to watch", {"upper", "lower"}},
      {"bound", &options.bound, "a known limit; a value that passes it is an alarm"},
  };
}
// clang-format on

Setting::Type Setting::type() const {
  const auto of = [](auto* own) {
    using Field = std::remove_pointer_t<decltype(own)>;
    if (std::is_same_v<Field, std::uint8_t>) return Type::word;
    if (std::is_same_v<Field, bool>) return Type::truth;
    if (kIsPair<Field>) return Type::pair;
    return std::is_same_v<Taken<Field>, double> ? Type::number : Type::count;
  };
  return std::visit(of, field);
}

Setting::Value Setting::get() const {
  const auto word = [&](std::size_t index) { return Value(std::string(words[index])); };
  const auto of = [&](auto* own) -> Value {
    using Field = std::remove_pointer_t<decltype(own)>;
    if constexpr (std::is_same_v<Field, std::uint8_t>) {
      return word(*own);
    } else if constexpr (std::is_same_v<Field, Alpha>) {
      return own->chosen ? word(0) : own->value;
    } else if constexpr (kIsPair<Field>) {
      return *own ? Value(Pair{(*own)->skew, (*own)->mse}) : Value();
    } else if constexpr (kHasSource<Field>) {
      const auto source = static_cast<std::size_t>(own->source);
      return source > 0 ? word(source - 1) : own->value;
    } else if constexpr (std::is_arithmetic_v<Field>) {
      return *own;
    } else {
      return *own ? **own : words.empty() || choice != nullptr ? Value() : word(0);
    }
  };
  return choice != nullptr && *choice > 0 ? word(*choice) : std::visit(of, field);
}

void Setting::set(const Value& value) const {
  if (std::holds_alternative<std::monostate>(value)) {
    if (!words.empty() && std::string_view(words.back()) == "none") set(std::string("none"));
    return;
  }
  const auto* word = std::get_if<std::string>(&value);
  const auto found = word != nullptr ? std::find(words.begin(), words.end(), *word) : words.end();
  if (word != nullptr && found == words.end()) {
    refuse(name, " takes the word", words.size() > 1 ? "s " : " ", separated(words, ", "),
           ", not '", *word, "'.");
  }
  const auto index = static_cast<std::uint8_t>(found - words.begin());
  if (word != nullptr && choice != nullptr) *choice = index;
  const auto into = [&](auto* own) {
    using Field = std::remove_pointer_t<decltype(own)>;
    if constexpr (std::is_same_v<Field, std::uint8_t>) {
      *own = index;
    } else if constexpr (kIsPair<Field>) {
      *own = RegionalSkew{std::get<Pair>(value)[0], std::get<Pair>(value)[1]};
    } else if (word == nullptr) {
      *own = std::get<Taken<Field>>(value);
    } else if constexpr (std::is_same_v<Field, Alpha>) {
      *own = Alpha::automatic();
    } else if constexpr (kHasSource<Field>) {
      *own = Field(-1, static_cast<typename Field::Source>(index + 1));
    } else {
      *own = Field{};
    }
  };
  std::visit(into, field);
}

}  // namespace tailwise::detail
