// Symmetric matrices of up to a few thousand rows, on the vector kernels: sums of outer products,
// and Cholesky's factor. For a few dozen rows, linear.hpp is quicker.
#pragma once

#include <cstddef>
#include <vector>

namespace tailwise::detail {

/// Holds the lower triangle. Its rows are padded with zeros to `stride()`.
class Symmetric {
 public:
  explicit Symmetric(std::size_t size = 0);
  /// With further rows and columns of zeros.
  Symmetric grown(std::size_t size) const;

  std::size_t size() const { return size_; }
  std::size_t stride() const { return stride_; }
  /// `column` is at most `row`.
  double& operator()(std::size_t row, std::size_t column) { return held_[row * stride_ + column]; }
  double operator()(std::size_t row, std::size_t column) const {
    return held_[row * stride_ + column];
  }
  void add(const Symmetric& other, double factor);
  /// Adds x x' to the rows from `first` on, for `count` vectors x that are padded as its rows are.
  void add_outer_products(const double* vectors, std::size_t count, std::size_t first);

 private:
  std::size_t size_, stride_;
  std::vector<double> held_;
};

/// Of a positive definite matrix.
class Cholesky {
 public:
  /// `inverts` makes it three times the work, and is needed for `inverse_diagonal`.
  Cholesky(const Symmetric& matrix, bool inverts);
  std::vector<double> solve(std::vector<double> right) const;
  std::vector<double> inverse_diagonal() const;

 private:
  std::size_t size_, padded_, stride_;
  /// Each row of the upper factor U, and then that of the inverse of U'.
  std::vector<double> rows_;
};

}  // namespace tailwise::detail
