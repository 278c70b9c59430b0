// The one place that knows every kind of fit.
#pragma once

#include <vector>

#include "adapters/pooled/lent.hpp"
#include "models/interface/model.hpp"
#include "models/parametric/tuning.hpp"
#include "tailwise/fit.hpp"

namespace tailwise::detail {

/// Throws DataError if the options contradict each other or the method.
void check_options(const FitOptions& options, const Method& method);
void check_options_for_batch(const FitOptions& options, const Method& method);
void check_options_for_windows(const FitOptions& options, const Method& method);
/// For block maxima and for history, the automatic fit is the GEV with its prior.
Method method_for(const Sample& sample, const Method& method, const FitOptions& options);
/// The GEV takes dated values that come one a year for yearly maxima. A method without a term for
/// quiet years counts them in its rate.
Sample as_fitted_by(const Method& method, const Sample& sample);

struct ParameterName {
  std::string name;
  bool fitted = true;
};
/// Those that a fit by this method will have, known before there is one.
std::vector<ParameterName> parameters_of(const Method& method, const Covariates* covariates,
                                         bool filtered);

/// Ties the values that differ only by rounding error, if any lie as deep as the fit will look.
Sample without_noise(const Sample& sample, const Method& method, const FitOptions& options);
/// `fit`, for a series that is without noise and may have been offered to a pool.
Fit fit_one(const Sample& sample, const Method& method, const FitOptions& options,
            const Borrowed* borrowed = nullptr, const Tuning& tuning = {});
/// Makes that offer. Throws as `fit` does.
void lend(const Sample& sample, const Method& method, const FitOptions& options, Lent& lent);
/// `fit`, for the past of a monitor, which has no GEV, covariates or pool.
Fit fit_stream(const Sample& sample, const Method& method, const FitOptions& options);
/// Reads what Model::write wrote.
ModelPtr read_model(Reader& in, ModelKind kind, const Request& request);

}  // namespace tailwise::detail
