// Fits of a whole law by its likelihood or a kin of it: the GEV, and the GPD with covariates.
#pragma once

#include "likelihood/spreads.hpp"
#include "model/model.hpp"

namespace tailwise::detail {

struct ParametricParts {
  Optimum optimum;
  /// How many values entered.
  std::size_t count = 0;
  bool lmoments = false;
  double log_likelihood = kNaN;
  double covariate_pvalue = kNaN;
  Apart apart{};
};

/// Whether the request is for this kind of fit.
bool is_parametric(const Request& request);
Fitted fit_parametric(const Request& request);
ModelPtr make_parametric(ParametricParts parts);
ModelPtr read_parametric(Reader& in, const Request& request);

/// Empty if there is no estimate, and `status` then says why.
std::optional<Coordinates> estimate(const Design& design, const Observations& data, bool lmoments,
                                    Status& status);
/// Each observation's depth under its own law: -log of the chance of passing it for a GPD, and a
/// standard Gumbel value for a GEV.
std::vector<double> depths_of(const Optimum& optimum, const Observations& data);
/// The weight of each observation, from 0 to 1, the most extreme first.
std::vector<double> weights_of(const Optimum& optimum, const Observations& data);
/// The same observations, with values drawn from the fitted laws.
Observations redrawn(const Optimum& optimum, Observations data, Random random);

}  // namespace tailwise::detail
