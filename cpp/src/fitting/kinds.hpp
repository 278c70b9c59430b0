// The one place that knows every kind of fit.
#pragma once

#include <vector>

#include "model/model.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

/// Throws DataError if the options contradict each other or the method.
void check_options(const FitOptions& options, const Method& method);
void check_options_for_many(const FitOptions& options, const Method& method);
/// The GEV takes dated values that come one a year for yearly maxima.
Sample as_fitted_by(const Method& method, const Sample& sample);
/// The names that a fit by this method will have, known before there is one.
std::vector<Parameter> parameters_of(const Method& method);
/// Reads what Model::write wrote.
ModelPtr read_model(Reader& in, ModelKind kind, const Request& request);

}  // namespace tailwise::detail
