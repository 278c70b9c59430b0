// Cross-validation. Whatever is learnt is learnt once for each fold, without its rows, and once
// from them all. So every row has a prediction that did not see it.
#pragma once

#include <array>
#include <cstddef>

namespace tailwise::detail::regression {

constexpr std::size_t kFolds = 8;
/// In place of a fold to leave out.
constexpr std::size_t kNoFold = kFolds;

/// Rows that follow each other, and the fold that their predictions leave out.
struct Span {
  std::size_t begin, end, fold;
};

/// For rows in the order of their folds.
struct Folds : std::array<Span, kFolds> {
  /// Whether a fold's rows are in the order of time, so that neighbours may be alike.
  bool in_time = false;
};

}  // namespace tailwise::detail::regression
