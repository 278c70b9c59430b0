// The GEV with its prior, and a GEV or GPD that borrows from a pool.
#pragma once

#include "models/parametric/parametric.hpp"

namespace tailwise::detail {

Fitted fit_under_prior(const Request& request, Setup setup, const Tuning& tuning);

/// Only the GEV with its prior doubts any value. It may give the setup another unit.
Survey survey_of(const Request& request, Setup& setup);
/// The same prior, with its lift in the units of the record's own scale.
Prior scaled(Prior prior, const Design& design, const Survey& first);
/// It may tighten the design's prior. Throws FitError if there is no optimum.
Solution<kAny> solve_under_prior(Design& design, const Observations& data, const Coordinates& start,
                                 double tolerance = 3e-4);
Eigen::MatrixXd inverse_of(const Matrix<kAny>& hessian);

}  // namespace tailwise::detail
