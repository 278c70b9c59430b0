// Fits of a whole law by its likelihood or a kin of it: the GEV, and the GPD with covariates or in
// a pool.
#pragma once

#include "adapters/pooled/lent.hpp"
#include "models/interface/model.hpp"
#include "models/likelihood/spreads.hpp"
#include "models/parametric/tuning.hpp"
#include "models/parametric/wrong_years.hpp"

namespace tailwise::detail {

/// What a fit under a prior has besides its estimate. The prior that gives the best estimate is
/// too sure of itself for intervals, so they come from a looser one.
struct Loosened {
  struct Reading {
    Prior prior{};
    Eigen::VectorXd x{};
    Eigen::MatrixXd covariance{};
  };
  WrongYears wrong{};
  /// The optimum under the looser prior. With suspects there are two: with their whole weight, and
  /// with none.
  std::vector<Reading> readings{};
  /// The estimate without the suspects. Empty if there are none.
  Eigen::VectorXd without_suspects{};
  /// As in Borrowed.
  double widening = 1;

  /// The observations that a reading rests on.
  Observations data_of(std::size_t reading, const Observations& all) const {
    return wrong.applied_to(all, reading == 0 ? 1 : 0);
  }
};

struct ParametricParts {
  Optimum optimum;
  /// How many of the sample's values entered.
  std::size_t count = 0;
  bool lmoments = false;
  double log_likelihood = kNaN;
  double covariate_pvalue = kNaN;
  Apart apart{};
  /// Set if the design has a prior.
  std::optional<Loosened> loosened{};
};

/// Whether the request is for this kind of fit.
bool is_parametric(const Request& request);
/// Whether its method can count years that were not measured.
bool takes_ranges(const Method& method);
Fitted fit_parametric(const Request& request, const Tuning& tuning = {});
ModelPtr make_parametric(ParametricParts parts);
ModelPtr read_parametric(Reader& in, const Request& request);
void write_parametric(Writer& out, ParametricParts parts);
/// Adds the series to what is lent. Throws as a fit does.
void offer(const Request& request, Lent& lent);

/// A request that was checked and laid out. Its design has no prior yet.
struct Setup {
  Design design;
  Observations data;
};
Setup setup_of(const Request& request);
[[noreturn]] void refuse_estimate(const Design& design, Status status, bool lmoments);
/// The words for the test against no covariates. Sets its p-value.
std::string report_test(const char* name, double statistic, ParametricParts& parts);
/// Twice what the criterion rises by without the covariates. NaN if it then has no optimum.
double deviance_of_covariates(const Design& design, const Observations& data, const Coordinates& x);
/// `chances` are the fit's residuals, and `place` where its covariates were set.
void note_parametric(const Request& request, const ParametricParts& parts,
                     std::vector<double> chances, const std::map<std::string, double>& place,
                     Notes& notes);

/// Empty if there is no estimate, and `status` then says why.
std::optional<Coordinates> estimate(const Design& design, const Observations& data, bool lmoments,
                                    Status& status);
/// Each observation's depth under its own law: -log of the chance of passing it for a GPD, and a
/// standard Gumbel value for a GEV.
std::vector<double> depths_of(const Optimum& optimum, const Observations& data);
/// The chance that each maximum or excess had of being passed.
std::vector<double> chances_of(const Request& request, const Optimum& optimum);
/// The weight of each of the sample's values, from 0 to 1, the most extreme first.
std::vector<double> weights_of(const Optimum& optimum, const Observations& data);
/// The same observations, with values drawn from the fitted laws.
Observations redrawn(const Optimum& optimum, Observations data, Random random);
/// The same observations, each year with a random weight (Rubin's Bayesian bootstrap).
Observations reweighted(Observations data, Random random);

}  // namespace tailwise::detail
