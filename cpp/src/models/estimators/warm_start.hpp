// Starts each k of a path from the solutions before it, so that one evaluation is usually enough.
//
// A single fit descends from a robust start, and a path must reach the same optimum. So every so
// often it takes that start too, and it goes on from there only if Newton's method came straight
// down from it. Where the descent has to feel its way, the next k may end at another optimum. Every
// solution is still checked by the solver, to the tolerance of a single fit.
#pragma once

#include "models/estimators/estimator.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {

class WarmStart {
 public:
  /// As `minimise`. The criterion's coordinates are measured from `origin`, which may change with
  /// k. The move from k - 1 is nearly linear in `fall`: how far the threshold fell, or the
  /// influence of that, in any unit that changes slowly.
  template <class Criterion>
  Solution<2> operator()(const Criterion& criterion, const Vector<2>& start,
                         const Search<2>& search, const Estimate& e, const Vector<2>& origin,
                         double fall) {
    if (e.k < kFewest) return minimise<2>(criterion, start, search);
    const bool follows = e.k == k_ + 1 && e.alpha == alpha_ && sound_;
    Solution<2> found{Status::not_converged, start, {}};
    if (follows && e.k < checked_ + kBetweenChecks &&
        (start + origin - checked_start_).cwiseAbs().maxCoeff() < kLongestMove) {
      const Vector<2> expected = last_ + expected_move(fall) - origin;
      Search<2> brief = search;
      brief.most_evaluations = 3;
      brief.longest_step = kLongestMove;
      found = minimise<2>(criterion, expected, brief);
      if (!((found.x + origin - checked_end_).cwiseAbs().maxCoeff() < kLongestMove))
        found.direct = false;
    }
    if (found.status != Status::ok || !found.direct) {
      found = minimise<2>(criterion, start, search);
      checked_ = e.k;
      checked_start_ = start + origin;
      checked_end_ = found.x + origin;
    }
    sound_ = found.status == Status::ok && found.direct;
    if (follows && sound_) learn(fall, found.x + origin - last_);
    k_ = e.k;
    alpha_ = e.alpha;
    last_ = found.x + origin;
    return found;
  }

 private:
  /// Under this k optima come and go too quickly, and there is little time to be saved.
  static constexpr std::size_t kFewest = 2000;
  static constexpr std::size_t kBetweenChecks = 128;
  /// How far the start or the solution may move before the descent from one to the other is
  /// retried.
  static constexpr double kLongestMove = 0.02;
  /// The weight of the latest move in the regression.
  static constexpr double kLatest = 1.0 / 16;

  // The estimate moves by a constant for the value that joins, and in proportion to the fall of the
  // threshold. Both are read off the last few moves, by a regression that forgets.
  Vector<2> expected_move(double fall) const {
    return spread_ > 0 ? mean_move_ + (fall - mean_fall_) / spread_ * joint_ : mean_move_;
  }
  void learn(double fall, const Vector<2>& move) {
    weight_ = (1 - kLatest) * weight_ + 1;
    const double away = fall - mean_fall_;
    mean_fall_ += away / weight_;
    mean_move_ += (move - mean_move_) / weight_;
    spread_ = (1 - kLatest) * spread_ + away * (fall - mean_fall_);
    joint_ = (1 - kLatest) * joint_ + away * (move - mean_move_);
  }

  std::size_t k_ = 0, checked_ = 0;
  double alpha_ = 0;
  bool sound_ = false;
  Vector<2> last_ = Vector<2>::Zero(), checked_start_ = Vector<2>::Zero(),
            checked_end_ = Vector<2>::Zero();
  double weight_ = 0, mean_fall_ = 0, spread_ = 0;
  Vector<2> mean_move_ = Vector<2>::Zero(), joint_ = Vector<2>::Zero();
};

}  // namespace tailwise::detail
