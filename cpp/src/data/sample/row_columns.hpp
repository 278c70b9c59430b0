// What stands beside each value of a sample. Whatever picks, orders or joins rows goes through
// here, so no column can be left behind. A new one takes a field, and a line in `each_column`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

#include "support/numerics/buffer.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {

/// Each column has an entry for each row, or none.
struct RowColumns {
  /// Where the row stood among all of the sample's. Empty while none has been let go.
  Buffer<std::size_t> positions;
  /// What the caller knows it by, such as its row in a file, if that is not its position.
  Buffer<std::size_t> labels;
  /// Instants, and the local times if they differ: see calendar.hpp.
  Buffer<double> times, locals;
  /// 1 if the value is only a lower bound. With any marks, every value is kept.
  Buffer<std::uint8_t> marks;
  /// The row's own threshold, which its value had to pass. With any, every value is kept.
  Buffer<double> reported_above;
  /// How many values the row stands for, at least 1. With any, there are labels and positions too,
  /// and a position is that of the first of the row's values.
  Buffer<std::size_t> counts;
  /// For block maxima. A year's values lie together, the most extreme first.
  Buffer<long long> years;
  std::map<std::string, Buffer<double>> covariates;

  std::size_t position(std::size_t row) const { return positions.empty() ? row : positions[row]; }
  std::size_t label(std::size_t row) const { return labels.empty() ? position(row) : labels[row]; }
  std::size_t count(std::size_t row) const { return counts.empty() ? 1 : counts[row]; }
  double local(std::size_t row) const { return locals.empty() ? times[row] : locals[row]; }

  /// Calls visit(column, absent) for each column that has a field. absent(rows, row) is the entry
  /// of a row that came without it, and may read only the columns visited later.
  template <class Visit>
  static void each_column(const Visit& visit) {
    using Rows = const RowColumns&;
    visit(&RowColumns::labels, [](Rows rows, std::size_t row) { return rows.position(row); });
    visit(&RowColumns::positions, [](Rows /*rows*/, std::size_t row) { return row; });
    visit(&RowColumns::locals, [](Rows rows, std::size_t row) { return rows.times[row]; });
    visit(&RowColumns::times, [](Rows /*rows*/, std::size_t /*row*/) { return kNaN; });
    visit(&RowColumns::marks, [](Rows /*rows*/, std::size_t /*row*/) { return std::uint8_t{0}; });
    visit(&RowColumns::reported_above, [](Rows /*rows*/, std::size_t /*row*/) { return kNaN; });
    visit(&RowColumns::counts, [](Rows /*rows*/, std::size_t /*row*/) { return std::size_t{1}; });
    visit(&RowColumns::years, [](Rows /*rows*/, std::size_t /*row*/) { return 0LL; });
  }

  /// Those of these rows. They keep their positions.
  RowColumns at(const Buffer<std::size_t>& rows) const;
  /// Puts `count` more rows after its `size`. Their positions and labels are taken as they are.
  void extend(std::size_t size, const RowColumns& later, std::size_t count);
  /// Whether every column has this many entries, or none.
  bool has_size(std::size_t size) const;
};

}  // namespace tailwise::detail
