#include "io/c/settings.hpp"

#include <algorithm>
#include <charconv>

#include "data/cells/spelling.hpp"
#include "models/estimators/description.hpp"
#include "support/text.hpp"

namespace tailwise::c {
namespace {

using detail::refuse;
using detail::require;
using detail::Text;

std::string listed(const Settings::Words& words) { return detail::separated(words, ", "); }

/// Whatever the program's locale.
std::optional<double> number_in(const std::string& text) {
  if (text.find_first_not_of("+-.0123456789eE") != std::string::npos) return std::nullopt;
  const auto spelled = detail::written(text);
  const bool plain = spelled && spelled->flag.empty() && text.back() != '-';
  return plain ? spelled->value('.') : std::nullopt;
}

}  // namespace

Settings::Settings(const char* text) {
  constexpr Text kBetween = ",; \t\r\n";
  const auto take_until = [](Text& rest, Text ends) {
    rest = detail::trimmed(rest);
    const Text part = rest.substr(0, rest.find_first_of(ends));
    rest.remove_prefix(part.size());
    return detail::trimmed(part);
  };
  for (Text rest = text != nullptr ? text : "";;) {
    rest.remove_prefix(std::min(rest.find_first_not_of(kBetween), rest.size()));
    if (rest.empty()) return;
    const std::string name(take_until(rest, "=,;"));
    const std::string value(detail::take_first(rest, "=") ? take_until(rest, kBetween) : "");
    require(!value.empty(), "Cannot read the settings at '", name,
            "'. Write them as in \"alpha=0.3, k=200\", with a point as the decimal mark and no "
            "mark for thousands.");
    require(given_.emplace(name, value).second, "The setting '", name, "' is given twice.");
  }
}

std::optional<std::string> Settings::take(const char* name) {
  if (std::find(known_.begin(), known_.end(), Text(name)) == known_.end()) known_.push_back(name);
  auto found = given_.extract(name);
  return found ? std::optional(std::move(found.mapped())) : std::nullopt;
}

std::optional<double> Settings::number(const char* name) {
  const auto text = take(name);
  if (!text) return std::nullopt;
  const auto value = number_in(*text);
  require(value.has_value(), name, " must be a number, not '", *text, "'.");
  return value;
}

std::optional<std::size_t> Settings::count(const char* name) {
  const auto text = take(name);
  if (!text) return std::nullopt;
  std::size_t exact = 0;
  const char* end = text->data() + text->size();
  if (const auto read = std::from_chars(text->data(), end, exact);
      read.ptr == end && read.ec == std::errc())
    return exact;
  const double value = number_in(*text).value_or(-1);  // as 1e6
  require(value >= 0 && value <= 0x1p53 && value == std::floor(value), name,
          " must be a whole number of 0 or more, not '", *text, "'.");
  return static_cast<std::size_t>(value);
}

std::optional<std::size_t> Settings::word(const char* name, const Words& words) {
  const auto text = take(name);
  if (!text) return std::nullopt;
  const auto found = std::find(words.begin(), words.end(), detail::lowered(*text));
  require(found != words.end(), name, " takes the word", words.size() > 1 ? "s " : " ",
          listed(words), ", not '", *text, "'.");
  return static_cast<std::size_t>(found - words.begin());
}

std::optional<bool> Settings::truth(const char* name) {
  const auto place = word(name, {"false", "true", "0", "1"});
  return place ? std::optional(*place % 2 == 1) : std::nullopt;
}

std::optional<std::size_t> Settings::word_if_any(const char* name, const Words& words) {
  const auto found = given_.find(name);
  const bool is_word = !words.empty() && found != given_.end() && !number_in(found->second);
  return is_word ? word(name, words) : std::nullopt;
}

Method Settings::method(const char* name) {
  Words names;
  for (Method method : detail::all_methods()) {
    const detail::Description described = detail::describe(method);
    names.push_back(described.name);
    if (described.name != detail::lowered(name != nullptr ? name : "auto")) continue;
    for (const detail::Setting& setting : described.settings) {
      const auto set = [&](auto* field) {
        using Field = std::remove_pointer_t<decltype(field)>;
        if constexpr (std::is_same_v<Field, bool>) {
          *field = truth(setting.name).value_or(*field);
        } else if constexpr (std::is_same_v<Field, std::size_t>) {
          *field = count(setting.name).value_or(*field);
        } else if constexpr (std::is_enum_v<Field>) {
          if (const auto place = word(setting.name, setting.words)) setting.set_word(*place);
        } else if (const auto place = word_if_any(setting.name, setting.words)) {
          setting.set_word(*place);
        } else if (const auto value = number(setting.name)) {
          *field = *value;  // NOLINT(*-optional-value-conversion): only some fields are optional
        }
      };
      std::visit(set, setting.field);
    }
    return method;
  }
  refuse("There is no method '", name, "'. Choose from: ", listed(names), ".");
}

Tail Settings::tail() { return static_cast<Tail>(word("tail", {"upper", "lower"}).value_or(0)); }

void Settings::choose_k(std::optional<std::size_t>& k, Rule& rule) {
  rule = static_cast<Rule>(
      word_if_any("k", {"auto", "amse", "bootstrap", "stability", "ks"}).value_or(0));
  k = count("k");
}

Execution Settings::execution() {
  return {static_cast<unsigned>(std::min<std::size_t>(count("threads").value_or(0), 4096))};
}

void Settings::finish() const {
  if (given_.empty()) return;
  refuse("There is no setting '", given_.begin()->first, "' here. Choose from: ", listed(known_),
         ".");
}

FitSettings::FitSettings(const char* method_name, const char* text, bool of_batch) {
  Settings given(text);
  method = given.method(method_name);
  given.choose_k(options.k, options.rule);
  options.threshold = given.number("threshold");
  options.target = given.number("target");
  options.bound = given.number("bound");
  reading.tail = given.tail();
  reading.nan_policy =
      static_cast<NanPolicy>(given.word("nan_policy", {"raise", "omit"}).value_or(0));
  years = given.number("period");
  options.volatility =
      static_cast<Volatility>(given.word("volatility", {"none", "garch"}).value_or(0));
  options.execution = given.execution();
  options.pool = of_batch && given.truth("pool").value_or(false);
  given.finish();
}

}  // namespace tailwise::c
