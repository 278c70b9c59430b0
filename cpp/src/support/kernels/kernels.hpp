// The loops that run on vector instructions, as a table of functions picked at run time.
//
// This header is read by code built for AVX2 and AVX-512, so it holds plain data only: an inline
// function here could be compiled with those instructions and then chosen by the linker for all.
#pragma once

#include <cstddef>
#include <cstdint>

#include "support/kernels/drift.hpp"

namespace tailwise::detail {

// NOLINTBEGIN(*-avoid-c-arrays): std::array has inline members, see above.

/// Points with weights; a null `weight` means 1 each.
struct Points {
  const double* at;
  const double* weight;
  std::size_t size;
};

/// Weighted sums for a two-parameter log density l, with e = exp(power * l + tilt * point).
struct DensitySums {
  double value;      // (e - 1) / power, or e itself when a tilt is set
  double first[2];   // e * dl
  double outer[3];   // e * dl dl', lower triangle
  double second[3];  // e * d2l
};

/// Over log excesses t = origin - at. Derivatives are in (log gamma, delta).
struct EpdTerms {
  double gamma, delta, rho, power, tilt, origin;
};

/// Over excesses at - origin. Derivatives are in (gamma, log scale); l leaves out -log(scale).
struct GpdTerms {
  double gamma, scale, power, origin;
};

/// A criterion with its gradient and the lower triangle of its Hessian, row by row.
struct LossSums {
  double value;
  double first[3];
  double second[6];
};

/// Spacings z * unit with mean gamma + b w, and derivatives in (gamma, b). Each has a regressor:
/// its rank to the power -rho, and then w = regressor / end. If rho is `joint`, and so has a
/// derivative too, the regressor is the log rank and w = exp(-rho * (regressor - end)).
struct ErmTerms {
  double gamma, b, rho, alpha, end, unit;
  bool joint;
};

/// A column that is null has the terms' value throughout; `exact` and `weight` then are 1.
struct ExtremeColumns {
  const double *y, *location, *log_scale, *exact, *last, *weight;
  std::size_t size;
};

/// Derivatives are in (gamma, location, log scale). `integral` is that of f^(1 + alpha) at scale 1,
/// with its two derivatives in gamma.
struct ExtremeTerms {
  double gamma, location, log_scale, last, alpha;
  double integral[3];
};

struct GarchTerms {
  double mean, omega, alpha, beta;
};

/// Cells of a tail, the highest first. `past` is how far each one's lower edge lies past the
/// lowest, and `landing` how many values would be in it if every row were in the wrong unit.
struct UnitCells {
  const double *past, *count, *landing;
  std::size_t size;
};

/// The sound rows' depth is rate * box_cox(bend, log1p(past / scale)). `sound` of them are in the
/// cells, and `landed` of the others, which are `share` of all rows.
struct UnitTerms {
  double rate, bend, scale, share, sound, landed;
};

/// A value, its derivatives in -log(rate), bend, log(scale - 1) and log(share), and the lower
/// triangle of their information by rows.
constexpr std::size_t kUnitParts = 15;
constexpr std::size_t kGarchStretches = 8;
/// A value, its derivatives in the four terms, and the lower triangle of their Hessian by rows.
constexpr std::size_t kGarchParts = 15;
constexpr int kLossParts = 10;
constexpr int kPanelNodes = 16;
constexpr int kRankNodes = 8;
constexpr int kSeriesTerms = 20;

/// Many spacings as a few regressors, each with the power series in 1 - mean_0/mean of the sum of
/// (exp(-alpha z / mean) - 1) / alpha.
struct SpacingPanel {
  double centre, half_width;  // of the regressors covered
  double mean;                // about which the series runs
  double regressor[kRankNodes];
  double count[kRankNodes];
  double series[kSeriesTerms][kRankNodes];
};

/// `depth` rows of two matrices, `stride` apart. Of the left, kProductRows columns are read, and of
/// the right `width`, a multiple of kProductColumns.
struct Factors {
  const double *left, *right;
  std::size_t stride, depth, width;
};
constexpr std::size_t kProductRows = 4;
constexpr std::size_t kProductColumns = 8;
constexpr std::size_t kTreeLeaves = 8;
constexpr std::size_t kTreesAtOnce = 16;

constexpr std::size_t kFilterSlack = 16;

struct Scan {
  std::size_t not_finite;
  std::size_t above;  // may exceed the capacity; only that many indices are written
  std::uint64_t checksum;
};

struct TimesSeen {
  bool rising;  // each is greater than the one before
  bool whole;   // of those under 2^51 in size
};

struct Kernels {
  const char* name;
  /// Indices of the values with sign * x > cutoff, in one read of memory.
  Scan (*scan)(const double* x, std::size_t size, double sign, double cutoff, std::size_t* index,
               std::size_t capacity);
  /// Writes sign * x for the values above the cutoff and counts them, stopping once that passes
  /// `capacity`. `out` needs room for kFilterSlack more.
  std::size_t (*filter)(const double* x, std::size_t size, double sign, double cutoff, double* out,
                        std::size_t capacity);
  /// Puts in places from..to-1 what a descending sort would, with no smaller value before them.
  void (*sort)(double* x, std::size_t size, std::size_t from, std::size_t to);
  /// Whether some neighbours of descending values differ, by less than `absolute` or than
  /// `relative` times their size.
  bool (*has_close_pair)(const double* x, std::size_t size, double absolute, double relative);
  /// Each count of ticks over `per_day`. The least number stands for no date, and gives NaN.
  void (*days)(const std::int64_t* ticks, std::size_t size, double per_day, double* out);
  TimesSeen (*look_at_times)(const double* x, std::size_t size);
  /// out[j] = log(x[j] / x[j + 1]) for j < size, accurate however close the two are.
  void (*log_gaps)(const double* x, std::size_t size, double* out);
  /// In place, for positive numbers.
  void (*logs)(double* x, std::size_t size);
  /// In place, for finite numbers above -1.
  void (*log1ps)(double* x, std::size_t size);
  /// In place. Arguments are clamped to +-700.
  void (*exps)(double* x, std::size_t size);
  void (*expm1s)(double* x, std::size_t size);
  /// Adds the points' shares to the weights of a panel's kPanelNodes nodes. `lagrange` turns
  /// Chebyshev polynomials at (x - centre) / half_width into those.
  void (*node_weights)(const double* x, std::size_t size, double centre, double half_width,
                       const double* lagrange, double* weights);
  DensitySums (*epd)(Points points, const EpdTerms& terms);
  DensitySums (*gpd)(Points points, const GpdTerms& terms);
  /// With q = (origin - at) / gamma and e = exp(beta * (shift - slope * q)), the weighted sums of
  /// (e - 1) / beta, e, e * q and e * q^2.
  void (*dual)(Points points, double origin, double gamma, double beta, double shift, double slope,
               double* sums);
  void (*erm)(const double* regressor, const double* z, std::size_t size, const ErmTerms& terms,
              LossSums& sums);
  void (*erm_panels)(const SpacingPanel* const* panels, std::size_t size, const ErmTerms& terms,
                     LossSums& sums);
  /// Adds spacings to a panel. `lagrange` turns Chebyshev polynomials into node weights.
  void (*erm_absorb)(const double* regressor, const double* z, std::size_t size, double alpha,
                     const double* lagrange, SpacingPanel& panel);
  /// The criterion for log ratios y with mean gamma / (1 - exp(gamma * (log rank - log_end))).
  LossSums (*ratio_erm)(const double* log_rank, const double* y, std::size_t size, double gamma,
                        double alpha, double log_end);
  void (*drift)(const DriftInput& in, const RankGrid& rank_grid, const Regime* regimes,
                const Calibration& shared, DriftOutput& out);
  /// Half the Poisson deviance of the counts, or NaN if it has none. With `chances` it writes each
  /// cell's share of rows in the wrong unit too.
  void (*unit_errors)(const UnitCells& cells, const UnitTerms& terms, double* sums,
                      double* chances);
  /// Sums the kLossParts parts of the criterion, and with `each` writes a column for each too.
  /// False if a value is impossible at alpha = 0.
  bool (*extreme)(const ExtremeColumns& data, const ExtremeTerms& terms, double* sums,
                  double* each);
  /// Half the sum of log h + e^2 / h over `size` values of variance 1. They are cut into
  /// kGarchStretches stretches of `length`, at least 2, which are the columns of `rows`.
  void (*garch)(const double* rows, std::size_t length, std::size_t size, const GarchTerms& terms,
                double* sums);
  /// Adds `factor` times the left's transpose times the right to `out`, which has their stride.
  void (*add_products)(const Factors& in, double factor, double* out);
  /// Each of the `lists` has a byte for each tree, with a bit for each of its kTreeLeaves leaves.
  /// Sums the one leaf of each tree that all have. The trees come in groups of kTreesAtOnce, and a
  /// group's values leaf by leaf.
  double (*sum_of_leaves)(const std::uint8_t* const* open, std::size_t lists, const float* leaves,
                          std::size_t trees);
};

// NOLINTEND(*-avoid-c-arrays)

extern const Kernels kernels_baseline;
extern const Kernels kernels_avx2;
extern const Kernels kernels_avx512;

const Kernels& kernels();

}  // namespace tailwise::detail
