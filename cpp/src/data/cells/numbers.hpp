// A column of numbers, which all have the same decimal mark, currency and unit.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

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

/// Keeps what it learns from one block of cells for the next.
class NumberColumn {
 public:
  struct Fault {
    std::size_t cell;
    /// What follows the cell's text in the message. Empty if it is simply no number.
    std::string words;
  };

  /// A `mark` of 0 is left to the cells, and where they are in doubt to the mark of the columns
  /// `beside` them. Unless `point_is_usual`, 1.234 may be a thousand.
  NumberColumn(char mark, char beside, bool point_is_usual)
      : mark_(mark), beside_(beside), point_is_usual_(point_is_usual) {}

  /// Writes NaN for a missing value, and stops at a cell that is neither that nor a number.
  std::optional<Fault> read(const Cells& cells, double* values);
  char mark() const { return mark_; }
  /// Empty if the numbers so far have none.
  std::string unit() const { return unit_.value_or(""); }
  const std::set<std::string>& suffixes() const { return suffixes_; }
  std::vector<std::string> remarks() const;

 private:
  void find_unit(const Cells& cells);
  std::optional<Fault> find_mark(const Cells& cells);
  /// Empty if all is well.
  std::optional<std::string> read_cell(Text cell, double& value);

  char mark_, beside_;
  bool point_is_usual_;
  /// Not known until there have been numbers.
  std::optional<std::string> unit_;
  std::string currency_;
  std::set<std::string> suffixes_, flags_;
  std::size_t traces_ = 0;
};

}  // namespace tailwise::detail
