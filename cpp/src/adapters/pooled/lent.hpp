// What series offer to a pool. It is small, and can be gathered part by part.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "adapters/pooled/offer.hpp"

namespace tailwise::detail {

/// How far each stretch of time moved a series' shape and dispersion. Series that share storms are
/// moved by the same stretches.
struct Moves {
  /// Series can be compared only if they have the same clock.
  long long clock = 0;
  /// Stretch i begins at i 2^exponent.
  long long exponent = 0;
  struct Move {
    long long stretch;
    std::array<double, 2> by;
  };
  std::vector<Move> at{};
};

class Lent {
 public:
  /// Empty moves say that the series' times are not known.
  void add(const Offer& offer, Moves moves);
  void append(const Lent& later);

  const std::vector<Offer>& offers() const { return offers_; }
  /// The mean correlation between the errors of two series, from 0 to 1.
  double correlation() const;

  template <class Io>
  void describe(Io& io) {
    io(offers_, timed_);
    io.each(totals_, [&](Moves& moves) { io(moves.clock, moves.exponent, moves.at); });
  }

 private:
  void add_moves(Moves moves);

  std::vector<Offer> offers_;
  /// For each clock, the sum of the series' moves, each scaled to length 1.
  std::vector<Moves> totals_;
  std::size_t timed_ = 0;
};

}  // namespace tailwise::detail
