// Numbers as people write them: with separators, currency signs, units and accounting negatives.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "data/cells/cells.hpp"

namespace tailwise::detail {

/// A number with everything but its decimal mark worked out.
struct Written {
  /// With their separators.
  std::string digits;
  long exponent = 0;
  bool negative = false;
  std::string currency{};
  /// %, or one such as K for thousands. The exponent has allowed for it.
  std::string suffix{};
  /// A mark of an estimated, approved or provisional value.
  std::string flag{};

  /// Empty if it is no number under that decimal mark.
  std::optional<double> value(char mark) const;
};

std::optional<Written> written(Text cell);
/// Under either decimal mark.
bool is_number(Text cell);
/// Blank, or a usual word for no value.
bool is_missing(Text cell);
/// A number and the unit after it, or else the cell and nothing. After a space, K is kelvin, and B
/// after a whole number is bytes.
std::pair<std::string, std::string> split_unit(Text cell);
/// The quick way for the commonest cells, such as -1,234.56. NaN for any other.
double plain_number(Text text, char mark);

}  // namespace tailwise::detail
