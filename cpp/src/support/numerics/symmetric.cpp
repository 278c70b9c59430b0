#include "support/numerics/symmetric.hpp"

#include <algorithm>
#include <cmath>

#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

std::size_t whole_tiles(std::size_t size) {
  return (size + kProductColumns - 1) / kProductColumns * kProductColumns;
}

}  // namespace

Symmetric::Symmetric(std::size_t size)
    : size_(size), stride_(whole_tiles(size)), held_(stride_ * stride_) {}

Symmetric Symmetric::grown(std::size_t size) const {
  Symmetric larger(size);
  for (std::size_t row = 0; row < size_; ++row)
    std::copy_n(&held_[row * stride_], row + 1, &larger(row, 0));
  return larger;
}

void Symmetric::add(const Symmetric& other, double factor) {
  for (std::size_t row = 0; row < size_; ++row) {
    for (std::size_t at = row * stride_; at <= row * stride_ + row; ++at)
      held_[at] += factor * other.held_[at];
  }
}

void Symmetric::add_outer_products(const double* vectors, std::size_t count, std::size_t first) {
  // The kernel takes whole groups of rows, so those before `first` are put back.
  const std::size_t start = first - first % kProductRows;
  const std::vector<double> kept(held_.data() + start * stride_, held_.data() + first * stride_);
  for (std::size_t row = start; row < size_; row += kProductRows) {
    kernels().add_products({vectors + row, vectors, stride_, count, whole_tiles(row + 1)}, 1,
                           &held_[row * stride_]);
  }
  std::copy(kept.begin(), kept.end(), held_.data() + start * stride_);
}

Cholesky::Cholesky(const Symmetric& matrix, bool inverts)
    : size_(matrix.size()),
      padded_(matrix.stride()),
      stride_(inverts ? 2 * padded_ : padded_),
      rows_(padded_ * stride_) {
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j <= i; ++j) rows_[j * stride_ + i] = matrix(i, j);
    if (inverts) rows_[i * stride_ + padded_ + i] = 1;
  }
  for (std::size_t first = 0; first < size_; first += kProductRows) {
    poll_before_pass(first * stride_);
    const std::size_t begin = first - first % kProductColumns;
    const std::size_t end = padded_ + (inverts ? begin + kProductColumns : 0);
    kernels().add_products({&rows_[first], &rows_[begin], stride_, first, end - begin}, -1,
                           &rows_[first * stride_ + begin]);
    for (std::size_t i = first; i < std::min(first + kProductRows, size_); ++i) {
      double* row = &rows_[i * stride_];
      for (const double* above = &rows_[first * stride_]; above < row; above += stride_) {
        const double factor = above[i];
        for (std::size_t j = i; j < end; ++j) row[j] -= factor * above[j];
      }
      // Rounding must not take a pivot to zero.
      row[i] = std::max(row[i], 1e-14 * matrix(i, i));
      const double scale = 1 / std::sqrt(row[i]);
      for (std::size_t j = i; j < end; ++j) row[j] *= scale;
    }
  }
}

std::vector<double> Cholesky::solve(std::vector<double> right) const {
  for (std::size_t i = 0; i < size_; ++i) {
    const double* row = &rows_[i * stride_];
    const double own = right[i] /= row[i];
    for (std::size_t j = i + 1; j < size_; ++j) right[j] -= own * row[j];
  }
  for (std::size_t i = size_; i-- > 0;) {
    const double own = right[i] /= rows_[i * stride_ + i];
    for (std::size_t j = 0; j < i; ++j) right[j] -= own * rows_[j * stride_ + i];
  }
  return right;
}

std::vector<double> Cholesky::inverse_diagonal() const {
  std::vector<double> sums(size_);
  for (std::size_t i = 0; i < size_; ++i) {
    const double* row = &rows_[i * stride_ + padded_];
    for (std::size_t j = 0; j <= i; ++j) sums[j] += row[j] * row[j];
  }
  return sums;
}

}  // namespace tailwise::detail
