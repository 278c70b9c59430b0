// The coordinates of a GEV or GPD whose location and scale may follow covariates. The data and the
// covariates are standardised, so that no result depends on their units or origins.
//
// The coordinates are gamma unless it is fixed; for a GEV the location and its slopes; and the log
// scale and its slopes.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "models/interface/request.hpp"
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
  Pull pull{};
  bool relative = false;
};

struct Design {
  /// Otherwise the values are a GPD's, and `centre` is their threshold.
  bool maxima = true;
  std::optional<double> gamma{};
  double alpha = 0;
  double sign = 1;
  double centre = 0;
  double unit = 1;
  /// The depth of a GPD's threshold, and its variance.
  double start = 0;
  double start_variance = 0;
  std::vector<Term> location{};
  std::vector<Term> scale{};
  std::optional<Prior> prior{};

  bool has_covariates() const { return !location.empty() || !scale.empty(); }
  int location_at() const { return gamma ? 0 : 1; }
  int scale_at() const {
    return location_at() + (maxima ? 1 + static_cast<int>(location.size()) : 0);
  }
  int size() const { return scale_at() + 1 + static_cast<int>(scale.size()); }
  double gamma_of(const Coordinates& x) const { return gamma ? *gamma : x[0]; }
  /// Where gamma, the location and the log scale are among the coordinates, or -1.
  Eigen::Vector3i intercepts() const {
    return {gamma ? -1 : 0, maxima ? location_at() : -1, scale_at()};
  }
  void label_terms();
};

/// Years whose maximum is only known to lie between two ends. They stand in for one row's value.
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
  /// 0 for a value that is only a lower bound. Empty if none is.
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
};

/// Adds the request's covariates. Throws DataError if they cannot be used.
void add_terms(const Request& request, Design& design);
Observations observations_of(const Request& request, const Design& design);

}  // namespace tailwise::detail
