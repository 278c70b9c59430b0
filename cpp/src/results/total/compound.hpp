// The law of the sum of a random number of independent amounts, by the fast Fourier transform.
//
// Each question gets a grid of its own, which reaches just past the level that it is about. An
// amount beyond the grid takes the sum beyond it too, so it can be cut there without loss, however
// heavy the tail. Sums beyond the grid would wrap around, and are damped by exponential tilting
// (Grubel and Hermesmeier, 1999). What lies past a level comes from the exact mean.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "results/total/severity.hpp"

namespace tailwise::detail {

/// The law of the yearly number of values.
struct Count {
  double per_year;
  /// That of those which add anything: 1 for Poisson's law, and more for the negative binomial.
  double dispersion;
};

/// Tables and memory that many sums can share, on one thread.
class Transforms {
 public:
  Transforms();
  ~Transforms();
  Transforms(const Transforms&) = delete;
  Transforms& operator=(const Transforms&) = delete;

 private:
  friend class Compound;
  struct Work;
  std::unique_ptr<Work> work_;
};

/// Its error falls as the number of cells grows, which is a power of two. The severity and the
/// transforms must outlive it.
class Compound {
 public:
  /// The multiples of `limit` have atoms, so they are kept on the grid.
  Compound(const Severity& severity, double limit, Count count, std::size_t cells,
           Transforms& transforms);

  double mean() const { return count_.per_year * severity_.mean(); }
  /// These take an x from 0 to infinity.
  double sf(double x);
  /// The mean of what lies beyond x. It is quickest for falling x.
  double stop_loss(double x);
  double isf(double p);

 private:
  /// The chance of any amount.
  double reach() const;
  /// The log of the chance of none among values that each have this chance of adding something.
  template <class Number>
  Number log_none(Number chance) const;
  /// Lays the severity on a grid, and finds the first cell that the sum can lie in.
  void lay(double step, std::size_t cells);
  void transform();
  bool suits(double x, std::size_t cells) const;
  /// Sets up the finest grid of so many cells that holds x, unless the present one will do.
  void hold(double x, std::size_t cells);
  double isf_from(double guess, double p, std::size_t cells);
  double cells_to(double x) const { return x / step_ - first_; }
  /// The survival function at the start or the end of a cell, as seen from inside it.
  double at_edge(std::size_t cell, bool end) const;

  const Severity& severity_;
  double limit_;
  Count count_;
  std::size_t cells_;
  Transforms::Work& work_;

  /// The grid: its step, its first cell, and how many cells later the level lies that it is for.
  double step_ = 0, first_ = 0, made_for_ = 0;
  bool steep_ = false;
  /// The means of the survival functions over each cell: the severity's from 0, and the sum's from
  /// the first.
  std::vector<double> one_, sum_;
};

}  // namespace tailwise::detail
