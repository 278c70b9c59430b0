// The one file that knows every kind of model.
#pragma once

#include <string>
#include <vector>

#include "models/interface/model.hpp"
#include "models/parametric/tuning.hpp"

namespace tailwise::detail {

/// Throws FitError where no estimate exists.
Fitted fit_model(const Plan& plan, const Execution& execution, const Tuning& tuning = {});
/// Reads what Model::write wrote.
ModelPtr read_model(Reader& in, ModelKind kind, const Plan& plan);

struct ParameterName {
  std::string name;
  bool fitted = true;
};
/// Those that a model by this method will have, known before there is one.
std::vector<ParameterName> parameters_of(Method method, const Covariates& covariates);

}  // namespace tailwise::detail
