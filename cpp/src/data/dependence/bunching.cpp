// How much more a sum over a series' extremes varies than it would if their order were random.
#include <algorithm>
#include <cstdint>
#include <numeric>

#include "data/dependence/dependence.hpp"
#include "support/numerics/buffer.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The degrees of freedom of a variance ratio.
double freedom(double n, double block) { return 1.5 * n / block; }

std::vector<double> block_lengths(double n) {
  std::vector<double> lengths;
  for (int halvings = 0; std::ldexp(n / 10, -halvings) >= 2; ++halvings)
    lengths.push_back(std::ldexp(n / 10, -halvings));
  return lengths;
}

/// Running sums of the scores, twice round the circle, from which any length of block is quick.
class CircularSums {
 public:
  CircularSums(const Scores& scores, double n)
      : size_(scores.size()), n_(n), serials_(2 * size_ + kLook, kInfinity), sums_(2 * size_ + 1) {
    sums_[0] = {0, 0};
    for (std::size_t i = 0; i < 2 * size_; ++i) {
      const auto& score = scores[i < size_ ? i : i - size_];
      serials_[i] = i < size_ ? score.serial : score.serial + n;
      sums_[i + 1] = {sums_[i].total + score.value, sums_[i].moment + score.value * serials_[i]};
    }
    bool whole = n <= 32 * static_cast<double>(size_);
    for (const auto& score : scores) {
      squares_ += square(score.value);
      whole = whole && score.serial >= 0 && score.serial < n &&
              score.serial == static_cast<double>(static_cast<std::int64_t>(score.serial));
    }
    if (!whole) return;
    before_.assign(static_cast<std::size_t>(1.25 * n) + 2, 0);
    for (std::size_t i = 0; serials_[i] + 1 < static_cast<double>(before_.size()); ++i)
      ++before_[static_cast<std::size_t>(serials_[i]) + 1];
    std::partial_sum(before_.begin(), before_.end(), before_.begin());
  }

  double variance_ratio(double block) const {
    if (!before_.empty() && block <= n_ / 4) {
      return ratio_by(
          block, [this, reach = static_cast<std::int64_t>(std::ceil(block))](double serial) {
            return before_[static_cast<std::size_t>(static_cast<std::int64_t>(serial) + reach)];
          });
    }
    return ratio_by(block, [this, block, end = std::size_t{0}](double serial) mutable {
      for (std::size_t passed = kLook; passed == kLook; end += passed) {
        passed = 0;
        for (std::size_t j = 0; j < kLook; ++j)
          passed += serials_[end + j] < serial + block ? 1 : 0;
      }
      return end;
    });
  }

 private:
  /// `end_of(serial)` counts the scores that come before the end of the block from there.
  template <class EndOf>
  double ratio_by(double block, EndOf end_of) const {
    double near = 0;     // the products of the scores that lie within a block of each other
    double lengths = 0;  // and those times their distances
    for (std::size_t i = 0; i < size_; ++i) {
      const std::size_t end = end_of(serials_[i]);
      const Sums& from = sums_[i + 1];
      const Sums& to = sums_[std::clamp(end, i + 1, i + size_)];
      const double value = from.total - sums_[i].total;
      const double ahead = to.total - from.total;
      near += value * ahead;
      lengths += value * (to.moment - from.moment - ahead * serials_[i]);
    }
    const double mean_part = square(sums_[size_].total) / n_;
    return (squares_ + 2 * (near - lengths / block) - block * mean_part) /
           ((squares_ - mean_part) * (1 - block / n_));
  }

  /// Counting this many at once spares a branch that could not be predicted.
  static constexpr std::size_t kLook = 4;
  struct Sums {
    double total, moment;
  };

  std::size_t size_;
  double n_;
  Buffer<double> serials_;
  Buffer<Sums> sums_;
  /// How many lie before each serial number, if the serial numbers are whole and the scores dense.
  Buffer<std::uint32_t> before_;
  double squares_ = 0;
};

}  // namespace

double variance_ratio(const Scores& scores, double n, double block) {
  return CircularSums(scores, n).variance_ratio(block);
}

double settled_ratio(const Scores& scores, double n) {
  const CircularSums circle(scores, n);
  double best = 1;
  double found = 1;
  for (const double block : block_lengths(n)) {
    const double ratio = circle.variance_ratio(block);
    const double surely = ratio / (1 + std::sqrt(2 / freedom(n, block)));
    if (!(surely > best)) continue;
    best = surely;
    found = ratio;
  }
  return found;
}

bool is_bunched(const Scores& marks, double n, double shortest) {
  const std::vector<double> lengths = block_lengths(n);
  const CircularSums circle(marks, n);
  return std::any_of(lengths.begin(), lengths.end(), [&](double block) {
    // Wilson and Hilferty's cube root, and an allowance for how few pairs short blocks hold.
    const double variance = 2 / (9 * freedom(n, block));
    const double ratio = circle.variance_ratio(block);
    const double pairs = square(static_cast<double>(marks.size())) * block / n;
    return block >= shortest && ratio > 1.15 &&
           std::cbrt(ratio) - 1 + variance > (2.8 + 1.5 / std::sqrt(pairs)) * std::sqrt(variance);
  });
}

}  // namespace tailwise::detail
