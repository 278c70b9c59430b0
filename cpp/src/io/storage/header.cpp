#include <charconv>

#include "data/cells/cells.hpp"
#include "io/storage/storage.hpp"

namespace tailwise::detail {
namespace {

bool take_token(Text& json, Text token) {
  json = trimmed(json);
  return take_first(json, token);
}

unsigned take_hex(Text& json) {
  unsigned unit = 0;
  require_intact(json.size() > 4 && std::from_chars(&json[0], &json[4], unit, 16).ptr == &json[4]);
  json.remove_prefix(4);
  return unit;
}

/// What follows \u, in UTF-8.
std::string take_code_point(Text& json) {
  unsigned point = take_hex(json);
  if (point >> 10U == 0x36 && take_first(json, "\\u"))  // the first of a surrogate pair
    point = 0x10000 + ((point & 0x3FFU) << 10U | (take_hex(json) & 0x3FFU));
  if (point < 0x80) return {static_cast<char>(point)};
  unsigned more = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  std::string bytes{static_cast<char>((0xFF80U >> more | point >> (6 * more)) & 0xFFU)};
  while (more-- > 0) bytes += static_cast<char>(0x80U | (point >> (6 * more) & 0x3FU));
  return bytes;
}

std::string take_string(Text& json) {
  require_intact(take_token(json, "\""));
  std::string found;
  while (!take_first(json, "\"")) {
    if (take_first(json, "\\u")) {
      found += take_code_point(json);
      continue;
    }
    const bool escaped = take_first(json, "\\");
    require_intact(!json.empty());
    const std::size_t named = escaped ? Text("bfnrt").find(json[0]) : Text::npos;
    found += named == Text::npos ? json[0] : "\b\f\n\r\t"[named];
    json.remove_prefix(1);
  }
  return found;
}

}  // namespace

Header read_header(std::string_view json) {
  Header header;
  Origin origin;
  bool has_origin = false;
  require_intact(take_token(json, "{"));
  do {
    const std::string key = take_string(json);
    require_intact(take_token(json, ":"));
    if (key == "kind") {
      header.kind = take_string(json);
    } else if (key == "column") {
      if (!take_token(json, "null")) origin.column = take_string(json);
    } else if (key == "rows") {
      origin.rows = take_token(json, "true");
      require_intact(origin.rows || take_token(json, "false"));
    } else {
      has_origin = true;
      require_intact(key == "remarks" && take_token(json, "["));
      while (!take_token(json, "]")) {
        require_intact(origin.remarks.empty() || take_token(json, ","));
        origin.remarks.push_back(take_string(json));
      }
    }
  } while (take_token(json, ","));
  require_intact(trimmed(json) == "}");
  if (has_origin) header.origin = std::make_shared<const Origin>(std::move(origin));
  return header;
}

}  // namespace tailwise::detail
