// The terms that a predictor gives an additive model, as tables over its bins.
#pragma once

#include <cstdint>
#include <vector>

#include "models/regression/features.hpp"

namespace tailwise::detail::regression {

/// Where an effect finds a row's bin: that of one predictor, or a square in a coarse grid over two.
struct Lookup {
  static constexpr std::size_t kCoarse = 16;

  std::size_t predictor = 0, other = 0;
  /// The coarse bin of each bin of the two. Empty for a single predictor.
  std::vector<std::uint8_t> coarse{}, other_coarse{};

  bool is_pair() const { return !coarse.empty(); }
  /// Calls visit(row, bin, fraction).
  template <class Visit>
  void each(const BinnedRows& rows, std::size_t begin, std::size_t end, const Visit& visit) const {
    const std::uint8_t* bin = rows[predictor].bin.data();
    const float* fraction = rows[predictor].fraction.data();
    if (is_pair()) {
      const std::uint8_t* second = rows[other].bin.data();
      for (std::size_t i = begin; i < end; ++i)
        visit(i, kCoarse * coarse[bin[i]] + other_coarse[second[i]], 0.0);
    } else if (rows[predictor].fraction.empty()) {
      for (std::size_t i = begin; i < end; ++i) visit(i, std::size_t{bin[i]}, 0.0);
    } else {
      for (std::size_t i = begin; i < end; ++i) visit(i, std::size_t{bin[i]}, double{fraction[i]});
    }
  }
};

struct Basis {
  /// Groups of one kind lend each other their prior variance.
  enum class Kind : std::uint8_t { main, pair, prediction };

  Lookup lookup;
  Kind kind = Kind::main;
  std::size_t bins = 0;
  /// How many terms each group has. They share a prior variance.
  std::vector<std::size_t> groups{};
  /// Bin by bin, the terms at its start. A last bin of zeros follows.
  Numbers table{};
  /// For pairs: the coarse bin of each bin, and a few terms over those.
  std::vector<std::uint8_t> coarse{};
  std::vector<Numbers> few{};

  std::size_t width() const { return table.size() / (bins + 1); }
};

/// A line, a logarithm where the values are skewed, cosines of the rank, and a mark for missing
/// values. A higher frequency is smaller, so it is shrunk more. For categories, a mark for each.
Basis basis_of(const Predictor& predictor, const Binned& rows, std::size_t place,
               std::size_t frequencies, Basis::Kind kind = Basis::Kind::main);
/// For each predictor. Where there are many, each gets fewer cosines.
std::vector<Basis> bases_of(const std::vector<Predictor>& predictors, const BinnedRows& rows);
/// The products of their few terms.
Basis basis_of_pair(const Basis& first, const Basis& second);

}  // namespace tailwise::detail::regression
