// Numbers as people write them: with separators, currency signs, units and accounting negatives.
#include <array>
#include <charconv>
#include <cstdlib>

#include "data/cells/numbers.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded.
constexpr std::array<double, 16> kTens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/// The length of the currency that the text starts with, or 0.
std::size_t currency_length(Text text) {
  constexpr Text kCodes =
      " USD EUR GBP JPY CHF DKK NOK SEK CAD AUD NZD CNY HKD SGD INR BRL MXN ZAR PLN CZK HUF KRW ";
  for (const Text sign : {"US$", "NZ$", "HK$", "R$", "A$", "C$", "S$", "$", "kr.", "kr", "Fr.",
                          "z\xC5\x82", "K\xC4\x8D", "\xEF\xBF\xA5"}) {
    if (text.substr(0, sign.size()) == sign) return sign.size();
  }
  // The cent to the yen, and Unicode's block of currency signs.
  if (text.substr(0, 2) >= "\xC2\xA2" && text.substr(0, 2) <= "\xC2\xA5") return 2;
  if (text.substr(0, 3) >= "\xE2\x82\xA0" && text.substr(0, 3) <= "\xE2\x83\x80") return 3;
  return is_upper(text[0]) && text.size() >= 3 && is_among(text.substr(0, 3), kCodes) ? 3 : 0;
}

/// Takes the first one out. Empty if it stands between digits.
std::optional<std::string> take_currency(std::string& text) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool may_start = is_letter(text[at]) || text[at] == '$' || !is_ascii(text[at]);
    const std::size_t size = may_start ? currency_length(Text(text).substr(at)) : 0;
    if (size == 0) continue;
    if (has_digit(Text(text).substr(0, at)) && has_digit(Text(text).substr(at + size))) return {};
    std::string currency = text.substr(at, size);
    text.erase(at, size);
    return currency;
  }
  return "";
}

/// Takes an ending off, and a space before it, if a digit or one of `also` comes before those.
Text take_ending(Text& text, std::size_t size, Text also) {
  if (size == 0 || size >= text.size()) return {};
  Text rest = text.substr(0, text.size() - size);
  take_last(rest, " ");
  if (rest.empty() || !(is_digit(rest.back()) || also.find(rest.back()) != Text::npos)) return {};
  const Text ending = text.substr(text.size() - size);
  text = rest;
  return ending;
}

std::size_t flag_length(Text text) {
  Text rest = text;
  while (take_last(rest, "*") || take_last(rest, "#") || take_last(rest, "\xE2\x80\xA0")) continue;
  if (rest.size() < text.size()) return text.size() - rest.size();
  const bool bracketed = take_last(rest, ")");
  if (rest.empty() || Text("AEPe").find(rest.back()) == Text::npos) return 0;
  rest.remove_suffix(1);
  return !bracketed || take_last(rest, "(") ? text.size() - rest.size() : 0;
}

bool take_sign(std::string& text) {
  Text rest = trimmed(text);
  bool negative = false;
  const char* added = "";
  if (rest.size() > 1 && rest.front() == '(' && rest.back() == ')') {
    negative = take_first(rest, "(") && take_last(rest, ")");
  } else if (rest.size() > 1 && rest.back() == '-' &&
             Text(",.").find(rest[rest.size() - 2]) != Text::npos) {
    rest.remove_suffix(1);  // whole units, as on a price tag
    added = "0";
  } else {
    negative = take_first(rest, "-") || take_last(rest, "-");
    if (!negative) take_first(rest, "+");
  }
  text = std::string(rest) + added;
  return negative;
}

/// Groups of three, or the Indian groups of two before the last three.
bool is_grouped(Text whole) {
  const Text lead = take_digits(whole);
  if (lead.empty() || lead.size() > 3 || lead[0] == '0' || whole.empty()) return false;
  const Text separator = whole.substr(0, 1);
  bool threes = true;
  bool twos = separator == "," && lead.size() < 3;
  while (take_first(whole, separator)) {
    const std::size_t size = take_digits(whole).size();
    if (whole.empty()) return size == 3 && (threes || twos);
    threes = threes && size == 3;
    twos = twos && size == 2;
  }
  return false;
}

}  // namespace

std::optional<double> Written::value(char mark) const {
  const std::size_t point = std::min(digits.find(mark), digits.size());
  const Text whole = Text(digits).substr(0, point);
  const Text fraction = Text(digits).substr(std::min(point + 1, digits.size()));
  if (!all_digits(fraction) || !(all_digits(whole) || is_grouped(whole))) return std::nullopt;
  // Without a decimal mark, strtod reads the same in every locale.
  std::string bare = negative ? "-" : "";
  std::copy_if(digits.begin(), digits.end(), std::back_inserter(bare), is_digit);
  bare += "e" + std::to_string(exponent - static_cast<long>(fraction.size()));
  return std::strtod(bare.c_str(), nullptr);
}

std::optional<Written> written(Text cell) {
  const std::string plain = plain_forms(cell);
  Text text = trimmed(plain);
  take_first(text, "'");
  if (text.size() > 2 && text.back() == '"' && take_first(text, "=\""))
    text.remove_suffix(1);  // as spreadsheets protect digits
  Written found;
  found.flag = take_ending(text, flag_length(text), "");
  std::string rest(text);
  const std::optional<std::string> currency = take_currency(rest);
  if (!currency) return std::nullopt;
  found.currency = *currency;
  found.negative = take_sign(rest);
  text = rest;
  for (const auto& [suffix, power] :
       {std::pair<Text, long>("%", -2), {"K", 3}, {"k", 3}, {"M", 6}, {"B", 9}, {"bn", 9}}) {
    if (Text shorter = text; !take_last(shorter, suffix)) continue;
    found.suffix = take_ending(text, suffix.size(), ".,");
    found.exponent = power;
    break;
  }
  text = trimmed(text);
  const Text digits = text.substr(0, text.find_first_not_of("0123456789.,' "));
  const bool marked = !digits.empty() && (digits[0] == '.' || digits[0] == ',');
  if (digits.size() <= (marked ? 1U : 0U) || !is_digit(digits[marked ? 1 : 0]) ||
      digits.back() == ' ' || digits.back() == '\'')
    return std::nullopt;
  found.digits = digits;
  text.remove_prefix(digits.size());
  if (take_first(text, "e") || take_first(text, "E")) {
    const bool falls = take_first(text, "-");
    if (!falls) take_first(text, "+");
    if (text.empty() || !is_digit(text[0])) return std::nullopt;
    found.exponent += (falls ? -1 : 1) * std::stol(std::string(take_digits(text).substr(0, 7)));
  }
  return text.empty() ? std::optional(found) : std::nullopt;
}

bool is_number(Text cell) {
  if (!std::isnan(plain_number(cell, '.'))) return true;
  const std::optional<Written> number = written(cell);
  return number && (number->value('.') || number->value(','));
}

bool is_missing(Text cell) {
  constexpr Text kWords =
      " na n/a n.a. nan -nan +nan null none nil missing <na> #n/a #na \\n - -- --- . ? "
      "\xE2\x80\x94 m mm **** ";
  if (cell.size() > 200 || has_digit(cell)) return trimmed(cell).empty();
  std::string text = plain_forms(cell);
  take_currency(text);
  return trimmed(text).empty() || is_among(lowered(trimmed(text)), kWords);
}

std::pair<std::string, std::string> split_unit(Text cell) {
  const std::string plain = plain_forms(cell);
  const Text text = trimmed(plain);
  const std::size_t end = std::min(text.find_first_not_of("+-0123456789.,' "), text.size());
  const Text number = trimmed(text.substr(0, end));
  const Text unit = text.substr(end);
  const auto in_word = [](char c) { return is_letter(c) || !is_ascii(c); };
  const auto in_unit = [&](char c) {
    return in_word(c) || is_digit(c) || Text("/^*-").find(c) != Text::npos;
  };
  const bool shaped = !unit.empty() && unit.size() <= 16 && in_word(unit[0]) &&
                      std::all_of(unit.begin(), unit.end(), in_unit) && is_number(number);
  const bool spaced =
      shaped && text[end - 1] == ' ' && (unit == "K" || (unit == "B" && all_digits(number)));
  if (shaped && (spaced || !is_number(text))) return {std::string(number), std::string(unit)};
  return {std::string(cell), ""};
}

double plain_number(Text text, char mark) {
  [[maybe_unused]] const Text all = text;
  const bool negative = take_first(text, "-");
  std::uint64_t whole = 0;
  std::size_t at = 0;
  std::size_t digits = 0;
  const auto run = [&] {
    const std::size_t start = at;
    for (; at < text.size() && is_digit(text[at]); ++at)
      whole = 10 * whole + static_cast<std::uint64_t>(text[at] - '0');
    digits += at - start;
    return at - start;
  };
  const auto skip = [&](char wanted) {
    const bool found = at < text.size() && text[at] == wanted;
    at += found ? 1 : 0;
    return found;
  };
  const std::size_t lead = run();
  while (skip(mark == '.' ? ',' : '.')) {
    if (lead > 3 || text.front() == '0' || run() != 3) return kNaN;
  }
  const std::size_t decimals = skip(mark) ? run() : 0;
  if (lead == 0) return kNaN;
  if (at == text.size() && digits < kTens.size())
    return (negative ? -1 : 1) * static_cast<double>(whole) / kTens[decimals];
#if defined(__cpp_lib_to_chars)
  double value = 0;
  const auto [end, error] = std::from_chars(all.data(), all.data() + all.size(), value);
  if (mark == '.' && end == all.data() + all.size() && error == std::errc()) return value;
#endif
  return kNaN;
}

}  // namespace tailwise::detail
