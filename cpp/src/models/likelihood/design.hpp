// The coordinates of a law whose location and scale may follow covariates. The data and the
// covariates are standardised, so that no result depends on their units or origins.
//
// The coordinates are gamma unless it is fixed; for a law of maxima the location and its slopes;
// the log scale and its slopes; and the slopes of the log size. An estimate may go on with those of
// the rate, which no criterion of the values reads.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "data/sample/ranks.hpp"
#include "models/families/family.hpp"
#include "plan/plan.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {

using Coordinates = Vector<kAny>;

struct Term {
  std::string name;
  double mean = 0;
  double spread = 1;
  double least = 0;
  double most = 0;
  /// Its slope's name among the parameters.
  std::string label{};
};

/// What is known beforehand of the shape and the scale.
struct Prior {
  /// A normal law for the shape.
  double shape = 0, precision = 0;
  /// The log density falls by this over the scale. That raises the scale, and keeps ties from
  /// drawing it to 0.
  double lift = 0;
  /// From other series. `relative` is as in Pooling.
  NormalPrior regional{};
  bool relative = false;
};

struct Design {
  const Family* family = nullptr;
  std::optional<double> gamma{};
  double alpha = 0;
  /// For a law of excesses, their threshold.
  double centre = 0;
  double unit = 1;
  /// The depth of that threshold, and its variance.
  double start = 0;
  double start_variance = 0;
  std::vector<Term> location{};
  std::vector<Term> scale{};
  std::optional<Prior> prior{};
  /// The centre and the unit are those of the values once this is applied.
  Logarithm logarithm{};
  /// A year under this value counts only as lying under it.
  double low_threshold = -kInfinity;
  /// Those of one factor on all the values, and those of the log odds of passing the threshold.
  std::vector<Term> factor{};
  std::vector<Term> rate{};

  /// In the order of kRoles.
  template <class Any>
  static auto lists_of(Any& design) {
    return std::array{&design.location, &design.scale, &design.factor, &design.rate};
  }
  std::vector<Term> terms() const;
  /// A standardised value for each of those. Throws DataError unless each has one, and no other.
  std::vector<double> place(const std::map<std::string, double>& values) const;

  double standard(double value) const { return (logarithm.inward(value) - centre) / unit; }
  bool has_location() const { return !family->of_excesses; }
  bool rows_differ() const { return !location.empty() || !scale.empty() || !factor.empty(); }
  bool has_covariates() const { return rows_differ() || !rate.empty(); }
  int location_at() const { return gamma ? 0 : 1; }
  int scale_at() const {
    return location_at() + (has_location() ? 1 + static_cast<int>(location.size()) : 0);
  }
  int factor_at() const { return scale_at() + 1 + static_cast<int>(scale.size()); }
  int size() const { return factor_at() + static_cast<int>(factor.size()); }
  int rate_size() const { return rate.empty() ? 0 : 1 + static_cast<int>(rate.size()); }
  double gamma_of(const Coordinates& x) const { return gamma ? *gamma : x[0]; }
  /// Where gamma, the location and the log scale are among the coordinates, or -1.
  Eigen::Vector3i intercepts() const {
    return {gamma ? -1 : 0, has_location() ? location_at() : -1, scale_at()};
  }
  void label_terms();

  /// The factor moves a law of logarithms along, and multiplies any other.
  bool factor_scales() const { return logarithm.side == 0; }
  /// How fast a standardised location moves with the log of the factor.
  double pace_at(double standard_location) const {
    return factor_scales() ? centre / unit + standard_location : logarithm.side / (kLog10 * unit);
  }
  /// Where it moves to.
  double multiplied(double standard_location, double log_factor) const {
    return standard_location +
           pace_at(standard_location) * (factor_scales() ? std::expm1(log_factor) : log_factor);
  }
};

/// Values that are only known to lie between two ends. They stand in for one row's value.
struct Range {
  std::size_t row;
  double low, high;
  double count = 1;
};

/// The values that enter the criterion: the sample's, and then those of quiet years and history.
struct Observations {
  std::vector<double> y{};
  /// 1 for the last value of each block. Empty if each block has one.
  std::vector<double> last{};
  /// 0 for a lower bound, in the long lists of `excesses_of`. Empty if there is none.
  std::vector<double> exact{};
  /// Where each of the sample's stands among its values.
  std::vector<std::size_t> index{};
  /// A column for each covariate.
  Eigen::MatrixXd location{};
  Eigen::MatrixXd scale{};
  /// How much each value counts; 0 where a range stands in for it, and negative for a reporting
  /// threshold, whose chance of being passed is divided out. Empty if all count once.
  std::vector<double> weight{};
  std::vector<Range> ranges{};
  Eigen::MatrixXd factor{};
};

/// The rows whose values lie beyond a level.
std::vector<std::size_t> rows_beyond(const SampleState& data, double level);
/// What standardises the covariates in these rows. Throws DataError if they cannot be used.
std::vector<Term> terms_of(const std::vector<Covariate>& covariates, const SampleState& data,
                           const std::vector<std::size_t>& index);
Eigen::MatrixXd columns_of(const std::vector<Covariate>& covariates, const std::vector<Term>& terms,
                           const SampleState& data, const std::vector<std::size_t>& index);

/// Adds the plan's covariates, but for the rate's. Throws DataError if they cannot be used.
void add_terms(const Plan& plan, Design& design);
Observations observations_of(const Plan& plan, const Design& design);

/// The most extreme level that the floods are known to have reached.
double greatest_flood(const Plan& plan);

/// What history adds, as a sentence. Empty if there is none.
std::string history_in_words(const Plan& plan);

/// The ranks of the sample's exact values that lie under the design's low threshold.
Ranks low_outliers_of(const SampleState& sample, const Design& design);

/// Adds them to the observations of the sample's values.
void add_incomplete(const Plan& plan, const Design& design, Observations& data);

/// The logarithm of the scale, or of the scale over the size of the values, with its derivatives in
/// the location and the log scale. Covariates are at their means.
struct Dispersion {
  double value;
  Vector<2> first;
  Matrix<2> second;
  /// The size over the scale, with its sign. The size of maxima is about their mean, and that of
  /// excesses is their threshold.
  double size;
};

Dispersion dispersion_of(const Design& design, const Coordinates& x, bool relative);

/// Adds the design's prior at x.
void add_prior(const Design& design, const Coordinates& x, Local<kAny>& out);

}  // namespace tailwise::detail
