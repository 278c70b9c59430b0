// The parts of a date as people write it, before it is known which number is which.
#include <vector>

#include "data/cells/dates.hpp"

namespace tailwise::detail {
namespace {

/// How the names begin, in English and in some other languages of western Europe.
constexpr std::array<Text, 12> kMonths{" jan ene gen ",
                                       " feb fev ",
                                       " mar mrz mrt maa maer ",
                                       " apr avr abr ",
                                       " may mai mei maj mag ",
                                       " jun juin giu ",
                                       " jul juil lug ",
                                       " aug aou ago ",
                                       " sep set ",
                                       " oct okt out ott ",
                                       " nov ",
                                       " dec dez dic des "};
/// The last are the signs for year, month and day in Chinese and in Korean.
constexpr Text kFillers =
    " t mon monday tue tues tuesday wed wednesday thu thur thurs thursday fri friday sat saturday "
    "sun sunday st nd rd th of at on de \xE5\xB9\xB4 \xE6\x9C\x88 \xE6\x97\xA5 \xEB\x85\x84 "
    "\xEC\x9B\x94 \xEC\x9D\xBC ";

int month_named(Text word) {
  // U+00C0 to U+00DF without their accents. The small letters follow in the same order.
  constexpr Text kUnaccented = "aaaaaaaceeeeiiiidnooooo-ouuuuy--";
  std::string plain;
  for (std::size_t i = 0; i < word.size(); ++i) {
    if (is_ascii(word[i])) plain += word[i];
    if (word[i] == '\xC3' && i + 1 < word.size())
      plain += kUnaccented[static_cast<unsigned char>(word[i + 1]) % 32U];
  }
  for (std::size_t i = 0; i < kMonths.size(); ++i) {
    if (is_among(plain.substr(0, 3), kMonths[i]) || is_among(plain.substr(0, 4), kMonths[i]))
      return static_cast<int>(i) + 1;
  }
  return 0;
}

bool ends_word(Text rest) { return rest.empty() || !(is_letter(rest[0]) || is_digit(rest[0])); }

/// Takes one of the marks and one or two digits, if they come next.
Text take_part(Text& text, Text marks) {
  if (text.empty() || marks.find(text[0]) == Text::npos) return {};
  Text rest = text.substr(1);
  const Text digits = take_digits(rest);
  if (digits.empty() || digits.size() > 2) return {};
  text = rest;
  return digits;
}

char take_half(Text& text) {
  Text rest = text;
  take_first(rest, " ");
  const char half = rest.empty() ? '\0' : to_lower(rest[0]);
  if (half != 'a' && half != 'p') return 0;
  rest.remove_prefix(1);
  take_first(rest, ".");
  if (!(take_first(rest, "m") || take_first(rest, "M")) || !ends_word(rest)) return 0;
  take_first(rest, ".");
  text = rest;
  return half;
}

void take_zone(Text& text, DateSpelling& found) {
  take_first(text, " ");
  if (ends_word(text.substr(std::min<std::size_t>(1, text.size())))) take_first(text, "Z");
  if (!take_first(text, "UTC")) take_first(text, "GMT");
  take_first(text, " ");
  if (Text rest = text; take_first(rest, "+") || take_first(rest, "-")) {
    const Text digits = take_digits(rest);
    const std::size_t hours = digits.size() > 2 ? digits.size() - 2 : digits.size();
    const Text minutes = digits.size() > 2 ? digits.substr(hours) : take_part(rest, ":");
    if (hours == 0 || hours > 2) return;
    const int size = 3600 * whole_number(digits.substr(0, hours)) + 60 * whole_number(minutes);
    found.offset = text[0] == '-' ? -size : size;
    text = rest;
  }
  Text name = text;  // such as (CEST)
  take_first(name, " ");
  take_first(name, "(");
  const auto size =
      static_cast<std::size_t>(std::find_if_not(name.begin(), name.end(), is_upper) - name.begin());
  if (size >= 2 && size <= 5 && ends_word(name.substr(size))) text = name.substr(size);
}

/// Takes a time of day with its zone, if one comes next.
bool take_clock(Text& text, DateSpelling& found) {
  Text rest = text;
  std::array<Text, 4> clock{take_digits(rest)};
  if (clock[0].size() > 2) return false;
  clock[1] = take_part(rest, ":hH");
  if (!clock[1].empty()) clock[2] = take_part(rest, ":");
  if (!clock[2].empty() && rest.size() > 1 && is_digit(rest[1]) &&
      (take_first(rest, ".") || take_first(rest, ",")))
    clock[3] = take_digits(rest);
  found.half = take_half(rest);
  if (clock[1].empty() && found.half == 0) return false;
  found.clock = clock;
  take_zone(text = rest, found);
  return true;
}

/// Numbers after the date, as from columns of their own: 7 30, or 730, or 073000.
bool set_loose_clock(std::vector<Text> numbers, DateSpelling& found) {
  if (numbers.size() == 1) {
    while (numbers[0].size() > 2) {
      numbers.insert(numbers.begin() + 1, numbers[0].substr(numbers[0].size() - 2));
      numbers[0].remove_suffix(2);
    }
  }
  const auto is_long = [](Text number) { return number.size() > 2; };
  if (numbers.size() > 3 || !found.clock[0].empty() ||
      std::any_of(numbers.begin(), numbers.end(), is_long))
    return false;
  std::copy(numbers.begin(), numbers.end(), found.clock.begin());
  return true;
}

/// The length of the letter that comes next, or 0. Beyond ASCII, all but punctuation are letters.
std::size_t letter_length(Text text) {
  if (text.empty() || is_ascii(text[0])) return !text.empty() && is_letter(text[0]) ? 1 : 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead <= 0xC2 || lead == 0xE2 || lead == 0xEF || text.substr(0, 2) == "\xE3\x80") return 0;
  return std::min<std::size_t>(lead < 0xE0 ? 2 : 3, text.size());
}

/// False if the word has no place in a date.
bool take_word(Text& text, DateSpelling& found) {
  std::size_t size = 0;
  while (const std::size_t next = letter_length(text.substr(size))) size += next;
  const std::string word = lowered(text.substr(0, size));
  text.remove_prefix(size);
  if (word == "t" || is_among(word, kFillers)) return true;
  if (word != "q") {
    if (found.month != 0 || month_named(word) == 0) return false;
    found.month = month_named(word);
  }
  found.layout += word == "q" ? 'Q' : 'M';
  return true;
}

}  // namespace

std::optional<DateSpelling> date_spelling(Text text) {
  DateSpelling found;
  std::vector<Text> loose;
  std::size_t count = 0;
  for (Text rest = text; !rest.empty();) {
    if (letter_length(rest) > 0) {
      if (!take_word(rest, found)) return std::nullopt;
    } else if (!is_digit(rest[0])) {
      rest.remove_prefix(1);
    } else if (!found.clock[0].empty() || !take_clock(rest, found)) {
      const std::size_t start = text.size() - rest.size();
      const Text number = take_digits(rest);
      if (found.layout.size() >= 3 || found.layout == "C") {
        loose.push_back(number);
        if (text[start - 1] == 'T') take_zone(rest, found);
        continue;
      }
      found.layout += number.size() <= 2 ? 'n' : number.size() == 4 ? 'Y' : 'C';
      if (count == 1 && found.layout.find_first_not_of("nY") == std::string::npos) {
        const auto end = static_cast<std::size_t>(found.numbers[0].data() - text.data()) +
                         found.numbers[0].size();
        found.mark = trimmed(text.substr(end, start - end));
      }
      found.numbers.at(count++) = number;
    }
  }
  if (found.layout.empty() || (!loose.empty() && !set_loose_clock(loose, found)))
    return std::nullopt;
  return found;
}

}  // namespace tailwise::detail
