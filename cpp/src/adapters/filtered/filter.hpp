// A GARCH(1,1) with a constant mean, which divides the volatility out of a series of returns.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "plan/plan.hpp"
#include "tailwise/confidence.hpp"

namespace tailwise::detail {

struct Filter {
  static constexpr std::array<const char*, 5> kNames{"mean", "garch_omega", "garch_alpha",
                                                     "garch_beta", "volatility"};
  double mean = 0;
  /// The series' standard deviation, bad ticks aside. Omega and the variances are in units of its
  /// square.
  double unit = 1;
  double omega = 1, alpha = 0, beta = 0;
  /// That of the next value.
  double variance = 1;
  /// A value further than `absurd` from the mean is likely a bad tick, and would leave no filter
  /// worth having. It counts as a crash of the second size. Both are in units too.
  double absurd = kInfinity, crash = 0;

  double heeded(double e) const { return std::abs(e) > absurd ? std::copysign(crash, e) : e; }
  double first_variance() const { return omega + alpha + beta; }
  /// The variance after a value that had the variance h, and lay e units from the mean.
  double next(double h, double e) const { return (omega + alpha * square(heeded(e))) + beta * h; }
  double after(double h, double value) const { return next(h, (value - mean) / unit); }
  double volatility() const { return unit * std::sqrt(variance); }
  std::array<double, 5> parameters() const {
    return {mean, omega * square(unit), alpha, beta, volatility()};
  }
};

template <class Io>
void describe(Io& io, Filter& f) {
  io(f.mean, f.unit, f.omega, f.alpha, f.beta, f.variance, f.absurd, f.crash);
}

/// By quasi-likelihood. The series is in time order, and missing values are passed over. Throws
/// DataError if it cannot be one of returns.
Filter fit_filter(const SampleState& series);
/// Each value less the mean, as large as it would have been at the next value's volatility.
Sample rescaled(const SampleState& series, const Filter& filter);

// `residuals` are what `rescaled` gave.

struct FilterErrors {
  /// The standard errors of its parameters.
  std::array<double, 5> own;
  /// That of the log of the next volatility over the usual one. An error that all the volatilities
  /// share is undone by the fit to the residuals.
  double of_levels;
};
FilterErrors errors_of(const Filter& filter, const SampleState& residuals);
/// Of one of its parameters, within what that can be.
Interval interval_of(const Filter& filter, const FilterErrors& errors, std::size_t index, double z);
std::vector<std::string> notes_on(const Filter& filter, const SampleState& residuals);

/// The plan for the residuals of a series, under this filter or else under one fitted to it.
Plan filtered(const Plan& series, std::shared_ptr<const Filter> filter = nullptr);

}  // namespace tailwise::detail
