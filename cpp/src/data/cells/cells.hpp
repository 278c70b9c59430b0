// The text cells of a file's column, as Arrow lays them out, and what scanning them takes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace tailwise::detail {

using Text = std::string_view;

/// UTF-8, end to end.
struct Cells {
  const std::int32_t* starts;
  std::size_t size;
  Text data;

  Text operator[](std::size_t i) const {
    return data.substr(static_cast<std::size_t>(starts[i]),
                       static_cast<std::size_t>(starts[i + 1] - starts[i]));
  }
};

// These never ask the locale.
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
inline bool is_letter(char c) { return is_upper(c) || (c >= 'a' && c <= 'z'); }
inline bool is_ascii(char c) { return static_cast<unsigned char>(c) < 128; }
inline char to_lower(char c) { return is_upper(c) ? static_cast<char>(c + 32) : c; }
inline bool has_digit(Text text) { return std::any_of(text.begin(), text.end(), is_digit); }
inline bool all_digits(Text text) { return std::all_of(text.begin(), text.end(), is_digit); }

inline std::string lowered(Text text) {
  std::string small(text);
  std::transform(small.begin(), small.end(), small.begin(), to_lower);
  return small;
}

inline Text trimmed(Text text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

/// These take something off one end if it is there, and say whether it was.
inline bool take_first(Text& text, Text part) {
  const bool found = text.substr(0, part.size()) == part;
  if (found) text.remove_prefix(part.size());
  return found;
}
inline bool take_last(Text& text, Text part) {
  const bool found = text.size() >= part.size() && text.substr(text.size() - part.size()) == part;
  if (found) text.remove_suffix(part.size());
  return found;
}
inline Text take_digits(Text& text) {
  std::size_t size = 0;
  while (size < text.size() && is_digit(text[size])) ++size;
  const Text digits = text.substr(0, size);
  text.remove_prefix(size);
  return digits;
}

/// Whether a list of words, each between spaces, holds this one.
inline bool is_among(Text word, Text list) {
  return word.find(' ') == Text::npos && list.find(" " + std::string(word) + " ") != Text::npos;
}

/// With the typographer's dashes, spaces and apostrophe, and full-width forms, as ASCII.
inline std::string plain_forms(Text text) {
  std::string plain;
  while (!text.empty()) {
    const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]) & 0x3FU; };
    const bool wide = text.size() >= 3 && (static_cast<unsigned char>(text[0]) & 0xF0U) == 0xE0U;
    const unsigned code = wide ? ((byte(0) & 0xFU) << 12U) | (byte(1) << 6U) | byte(2) : 0;
    char same = 0;
    if (code == 0x2212 || code == 0x2013) same = '-';
    if ((code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000) same = ' ';
    if (code == 0x2019) same = '\'';
    if (code > 0xFF00 && code < 0xFF5F) same = static_cast<char>(code - 0xFEE0);
    if (take_first(text, "\xC2\xA0")) {
      plain += ' ';
    } else {
      plain += same != 0 ? same : text[0];
      text.remove_prefix(same != 0 ? 3 : 1);
    }
  }
  return plain;
}

}  // namespace tailwise::detail
