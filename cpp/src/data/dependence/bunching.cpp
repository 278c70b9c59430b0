// How much more a sum over a series' extremes varies than it would if their order were random.
#include <algorithm>
#include <cstdint>
#include <cstring>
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
  for (std::uint64_t parts = 1; n / 10 >= 2 * static_cast<double>(parts); parts *= 2)
    lengths.push_back(n / 10 / static_cast<double>(parts));
  return lengths;
}

/// `near` sums the products of the scores that lie within a block of each other, and `lengths`
/// those times their distances.
double ratio_of(double total, double squares, double near, double lengths, double n, double block) {
  const double mean_part = square(total) / n;
  return (squares + 2 * (near - lengths / block) - block * mean_part) /
         ((squares - mean_part) * (1 - block / n));
}

/// How many scores lie before each serial number, up to a quarter into the second turn of the
/// circle. Empty unless the serial numbers are whole and the scores dense.
Buffer<std::uint32_t> counts_before(const Scores& scores, double n) {
  bool whole = n <= 32 * static_cast<double>(scores.size()) && n < 1e7;
  for (const auto& score : scores) {
    whole = whole && score.serial >= 0 && score.serial < n &&
            score.serial == static_cast<double>(static_cast<std::int64_t>(score.serial));
  }
  if (!whole) return {};
  const auto turn = static_cast<std::size_t>(n);
  Buffer<std::uint32_t> before(turn + turn / 4 + 2);
  std::memset(before.data(), 0, (turn + 1) * sizeof(std::uint32_t));
  for (const auto& score : scores)
    ++before[static_cast<std::size_t>(static_cast<std::int64_t>(score.serial)) + 1];
  std::partial_sum(before.data(), before.data() + turn + 1, before.data());
  for (std::size_t i = turn + 1; i < before.size(); ++i)
    before[i] = before[i - turn] + static_cast<std::uint32_t>(scores.size());
  return before;
}

/// The same as CircularSums for dense scores of 1, in whole numbers, which is several times
/// quicker.
class DenseMarks {
 public:
  DenseMarks(const Scores& marks, Buffer<std::uint32_t> before, double n)
      : n_(n),
        before_(std::move(before)),
        serials_(marks.size()),
        sums_(before_.back() + std::size_t{1}) {
    const std::size_t size = marks.size();
    std::int64_t total = sums_[0] = 0;
    for (std::size_t i = 0; i < size; ++i) {
      serials_[i] = static_cast<std::int64_t>(marks[i].serial);
      sums_[i + 1] = total += serials_[i];
      behind_ += total - static_cast<std::int64_t>(i + 1) * serials_[i];
    }
    for (std::size_t i = size; i + 1 < sums_.size(); ++i)
      sums_[i + 1] = total += serials_[i - size] + static_cast<std::int64_t>(n);
  }

  /// For a block of at most a quarter of the circle.
  double variance_ratio(double block) const {
    const std::uint32_t* ends = before_.data() + static_cast<std::size_t>(std::ceil(block));
    std::int64_t near = 0;
    std::int64_t lengths = -behind_;
    for (const std::int64_t serial : serials_) {
      near += ends[serial];
      lengths += sums_[ends[serial]] - ends[serial] * serial;
    }
    const auto size = static_cast<double>(serials_.size());
    return ratio_of(size, size, static_cast<double>(near) - size * (size + 1) / 2,
                    static_cast<double>(lengths), n_, block);
  }

 private:
  double n_;
  Buffer<std::uint32_t> before_;
  Buffer<std::int64_t> serials_, sums_;
  std::int64_t behind_ = 0;
};

template <class Sums>
bool passes_chance(const Sums& circle, double count, double n, double shortest) {
  const std::vector<double> lengths = block_lengths(n);
  return std::any_of(lengths.begin(), lengths.end(), [&](double block) {
    // Wilson and Hilferty's cube root, and an allowance for how few pairs short blocks hold.
    const double variance = 2 / (9 * freedom(n, block));
    const double ratio = circle.variance_ratio(block);
    const double pairs = square(count) * block / n;
    return block >= shortest && ratio > 1.15 &&
           std::cbrt(ratio) - 1 + variance > (2.8 + 1.5 / std::sqrt(pairs)) * std::sqrt(variance);
  });
}

/// Running sums of the scores, twice round the circle, from which any length of block is quick.
class CircularSums {
 public:
  CircularSums(const Scores& scores, double n)
      : size_(scores.size()),
        n_(n),
        serials_(2 * size_ + kLook, kInfinity),
        sums_(2 * size_ + 1),
        before_(counts_before(scores, n)) {
    sums_[0] = {0, 0};
    for (std::size_t i = 0; i < 2 * size_; ++i) {
      const auto& score = scores[i < size_ ? i : i - size_];
      serials_[i] = i < size_ ? score.serial : score.serial + n;
      sums_[i + 1] = {sums_[i].total + score.value, sums_[i].moment + score.value * serials_[i]};
    }
    for (const auto& score : scores) squares_ += square(score.value);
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
    double near = 0;
    double lengths = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const std::size_t end = end_of(serials_[i]);
      const Sums& from = sums_[i + 1];
      const Sums& to = sums_[std::clamp(end, i + 1, i + size_)];
      const double value = from.total - sums_[i].total;
      const double ahead = to.total - from.total;
      near += value * ahead;
      lengths += value * (to.moment - from.moment - ahead * serials_[i]);
    }
    return ratio_of(sums_[size_].total, squares_, near, lengths, n_, block);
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
  const auto count = static_cast<double>(marks.size());
  Buffer<std::uint32_t> before = counts_before(marks, n);
  return before.empty()
             ? passes_chance(CircularSums(marks, n), count, n, shortest)
             : passes_chance(DenseMarks(marks, std::move(before), n), count, n, shortest);
}

}  // namespace tailwise::detail
