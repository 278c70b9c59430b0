// A column of numbers, which all have the same decimal mark, currency and unit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "data/cells/cells.hpp"

namespace tailwise::detail {

/// Keeps what it learns from one block of cells for the next.
class NumberColumn {
 public:
  struct Fault {
    std::size_t cell;
    /// What follows the cell's text in the message. Empty if it is simply no number.
    std::string words;
  };

  /// A `mark` of 0 is left to the cells. Unless `point_is_usual`, 1.234 may be a thousand.
  NumberColumn(char mark, bool point_is_usual) : mark_(mark), point_is_usual_(point_is_usual) {}

  /// Writes NaN for a missing value, and stops at a cell that is neither that nor a number.
  std::optional<Fault> read(const Cells& cells, double* values);
  char mark() const { return mark_; }
  std::vector<std::string> remarks() const;

 private:
  void find_unit(const Cells& cells);
  std::optional<Fault> find_mark(const Cells& cells);
  /// Empty if all is well.
  std::optional<std::string> read_cell(Text cell, double& value);

  char mark_;
  bool point_is_usual_;
  /// Not known until there have been numbers.
  std::optional<std::string> unit_;
  std::string currency_;
  std::set<std::string> suffixes_, flags_;
  std::size_t traces_ = 0;
};

}  // namespace tailwise::detail
