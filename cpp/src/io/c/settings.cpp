#include "io/c/settings.hpp"

#include <algorithm>
#include <charconv>

#include "data/cells/numbers.hpp"
#include "plan/description.hpp"
#include "support/text.hpp"

namespace tailwise::c {
namespace {

using detail::refuse;
using detail::require;
using detail::Text;

std::string listed(const Settings::Words& words) { return detail::separated(words, ", "); }

/// Whatever the program's locale.
std::optional<double> number_in(const std::string& text) {
  if (text.empty() || text.find_first_not_of("+-.0123456789eE") != std::string::npos)
    return std::nullopt;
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

std::optional<bool> Settings::truth(const char* name) {
  const auto word = take(name);
  if (!word) return std::nullopt;
  std::uint8_t index = 0;
  detail::Setting{name, &index, "", {"false", "true", "0", "1"}}.set(detail::lowered(*word));
  return index % 2 == 1;
}

std::optional<detail::Setting::Pair> Settings::pair(const char* name) {
  const auto text = take(name);
  if (!text) return std::nullopt;
  const std::size_t colon = std::min(text->find(':'), text->size() - 1);
  const auto first = number_in(text->substr(0, colon));
  const auto second = number_in(text->substr(colon + 1));
  if (!first || !second)
    refuse(name, " must be two numbers with a colon between them, not '", *text, "'.");
  return {{*first, *second}};
}

void Settings::fill(const detail::Settings& settings) {
  using Type = detail::Setting::Type;
  for (const detail::Setting& setting : settings) {
    const auto set = [&](const auto& value) {
      if (value) setting.set(*value);
    };
    const auto found = given_.find(setting.name);
    const bool is_word =
        !setting.words.empty() && found != given_.end() && !number_in(found->second);
    if (is_word || setting.type() == Type::word) {
      if (const auto word = take(setting.name)) setting.set(detail::lowered(*word));
    } else if (setting.type() == Type::truth) {
      set(truth(setting.name));
    } else if (setting.type() == Type::count) {
      set(count(setting.name));
    } else if (setting.type() == Type::pair) {
      set(pair(setting.name));
    } else {
      set(number(setting.name));
    }
  }
}

Method Settings::method(const char* name) {
  const std::vector<detail::Alias> aliases = detail::aliases();
  const std::string asked = detail::lowered(name != nullptr ? name : "auto");
  const auto alias = std::find_if(aliases.begin(), aliases.end(),
                                  [&](const detail::Alias& one) { return one.name == asked; });
  Words names;
  for (Method method : detail::all_methods()) {
    const detail::Description described = detail::describe(method);
    names.push_back(described.name);
    if (Text(described.name) != (alias != aliases.end() ? alias->method : asked.c_str())) continue;
    for (const detail::Setting& setting : described.settings) {
      if (alias != aliases.end() && Text(setting.name) == alias->setting) {
        setting.set(alias->value);
      } else {
        fill({setting});
      }
    }
    return method;
  }
  for (const detail::Alias& one : aliases) names.push_back(one.name);
  refuse("There is no method '", name, "'. Choose from: ", listed(names), ".");
}

Execution Settings::execution() {
  return {static_cast<unsigned>(std::min<std::size_t>(count("threads").value_or(0), 4096))};
}

void Settings::finish() const {
  if (given_.empty()) return;
  refuse("There is no setting '", given_.begin()->first, "' here. Choose from: ", listed(known_),
         ".");
}

FitSettings::FitSettings(const char* method_name, const char* text, bool of_batch,
                         bool of_buckets) {
  Settings given(text);
  method = given.method(method_name);
  given.fill(detail::settings_of(options));
  given.fill(detail::settings_of(reading));
  years = given.number("period");
  options.execution = given.execution();
  options.pool = of_batch && given.truth("pool").value_or(false);
  cumulative = of_buckets && given.truth("cumulative").value_or(false);
  given.finish();
}

}  // namespace tailwise::c
