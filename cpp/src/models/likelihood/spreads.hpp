// Intervals for anything that follows from a design's coordinates.
#pragma once

#include <vector>

#include "models/interface/spread.hpp"
#include "models/likelihood/law.hpp"

namespace tailwise::detail {

/// An estimate. `at` is as for Law.
struct Optimum {
  Design design;
  Eigen::VectorXd x{};
  Eigen::MatrixXd covariance{};
  std::vector<double> at{};

  Law law() const { return {design, x, at}; }
};

double standard_error(const Optimum& optimum, const Functional& f);
/// The delta method. If `bent`, the quantity is taken z standard errors along the direction in
/// which it moves most, and otherwise the interval is symmetric.
SpreadPtr delta_spread(Optimum optimum, double z, bool bent);
/// The least and the most over the laws whose log likelihood is within z^2 / 2 of the greatest.
SpreadPtr profile_spread(Optimum optimum, Observations data, double z);

}  // namespace tailwise::detail
