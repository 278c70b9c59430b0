// From a table of covariates to what the regressions read: for each predictor, the bin that a row
// is in, and for a number how far along the bin it lies.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "models/regression/numbers.hpp"
#include "support/archive.hpp"
#include "tailwise/covariates.hpp"

namespace tailwise::detail::regression {

/// So many of a column's categories, the most common, have an effect of their own.
constexpr std::size_t kOwnCategories = 250;

struct Binned {
  std::vector<std::uint8_t> bin;
  /// Empty for categories.
  std::vector<float> fraction{};
};
/// By predictor.
using BinnedRows = std::vector<Binned>;

/// The knots of a number. Each begins a bin, and one more bin is for missing values. The outer two
/// lie beyond the data, and a value past them counts as lying on them.
struct Knots {
  /// Empty if the values are all alike.
  Numbers at;

  static Knots of(Numbers values);
  std::size_t bins() const { return at.size() + 1; }
  Binned place(const Numbers& values) const;
};

/// A covariate, or a part of a date.
struct Predictor {
  enum class Part : std::uint8_t { number, category, season, weekday, hour };

  /// Its place in the table.
  std::size_t covariate = 0;
  Part part = Part::number;
  Knots knots{};
  /// The bin of each category, and last that of a missing one. Bin 0 is for those that are too rare
  /// to have an effect.
  std::vector<std::uint8_t> bin_of{};

  std::size_t bins() const;
  /// Categories are numbered as they were in the fit, and one that is new is numbered past them.
  Binned place(Numbers values) const;
};

/// Leaves out whatever is the same in every row. `values` are those of the table's columns.
std::vector<Predictor> predictors_of(const std::vector<Covariate>& table,
                                     const std::vector<Numbers>& values);
BinnedRows binned(const std::vector<Predictor>& predictors, const std::vector<Numbers>& values);
BinnedRows rows_of(const BinnedRows& all, const std::vector<std::size_t>& rows);

template <class Io>
void describe(Io& io, Knots& knots) {
  io(knots.at);
  require_intact(knots.at.size() < 255 && knots.at.size() != 1);
  for (std::size_t i = 1; i < knots.at.size(); ++i) {
    const double step = knots.at[i] - knots.at[i - 1];
    require_intact(step > 0 && std::isfinite(step));
  }
}

template <class Io>
void describe(Io& io, Predictor& predictor) {
  io(predictor.covariate, predictor.bin_of);
  io.choice(predictor.part, Predictor::Part::hour);
  describe(io, predictor.knots);
  require_intact(predictor.bin_of.empty() != (predictor.part == Predictor::Part::category));
}

}  // namespace tailwise::detail::regression
