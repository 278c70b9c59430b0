// Fits of a family of laws, by its likelihood, a kin of it or its moments: any law of maxima, and
// the GPD with covariates or in a pool.
#pragma once

#include "models/likelihood/confidence_sets.hpp"
#include "models/moments/moments.hpp"
#include "models/parametric/screened_maxima.hpp"
#include "models/parametric/tuning.hpp"

namespace tailwise::detail {

/// What a fit under a prior has besides its estimate. The prior that gives the best estimate is
/// too sure of itself for intervals, so they come from a looser one.
struct UnderPrior {
  struct Mode {
    Prior prior{};
    Eigen::VectorXd x{};
    Eigen::MatrixXd covariance{};
  };
  ScreenedMaxima screened{};
  /// The optimum under the looser prior. With suspects there are two: with their whole weight, and
  /// with none.
  std::vector<Mode> modes{};
  /// The estimate without the suspects. Empty if there are none.
  Eigen::VectorXd without_suspects{};
  /// As in PooledPrior.
  double widening = 1;

  /// The observations that a mode rests on.
  Observations data_of(std::size_t mode, const Observations& all) const {
    return screened.applied_to(all, mode == 0 ? 1 : 0);
  }
};

struct ParametricParts {
  Optimum optimum;
  /// How many of the sample's values entered.
  std::size_t count = 0;
  /// Null for a fit by the criterion.
  MomentEstimatorPtr moments{};
  double log_likelihood = kNaN;
  double covariate_pvalue = kNaN;
  OutlierSet outliers{};
  /// Set if the design has a prior.
  std::optional<UnderPrior> under_prior{};
  /// As in SkewWeight.
  double regional_years = 0;
  /// Whether it is a fit by L-moments from before format 4, which keeps the delta method.
  bool by_delta = false;
  /// As in Rate.
  double rate_dispersion = 0;
};

Fitted fit_parametric(const Plan& plan, const Tuning& tuning = {});
ModelPtr make_parametric(ParametricParts parts);
ModelPtr read_parametric(Reader& in, const Plan& plan);
void write_parametric(Writer& out, ParametricParts parts);

/// A plan that was checked and laid out. Its design has no prior yet.
struct Setup {
  Design design;
  Observations data;
};
Setup setup_of(const Plan& plan);
constexpr const char* kTooWide =
    "The values span more than a floating-point number can hold. Rescale them.";
[[noreturn]] void refuse_estimate(const Plan& plan, Status status);
/// Adds any rate to the estimate of the excesses, and gives the words for the test against no
/// covariates. `statistic` is that of the other covariates. Sets the p-value.
std::string finish_covariates(const Plan& plan, const char* test, double statistic,
                              ParametricParts& parts);
/// Returns the deviance that the rate's covariates account for.
double add_rate(const Plan& plan, ParametricParts& parts);
/// These coordinates, and then any of the rate's, drawn from their large-sample law.
Coordinates with_drawn_rate(const Optimum& optimum, const Coordinates& of_excesses, Random random);
/// As in ByBlocks. The optimum must outlive it.
std::function<double(const Functional&)> widening_by_blocks(const Plan& plan,
                                                            const Optimum& optimum);
void note_moving_rate(const Plan& plan, const Design& design, Notes& notes);
/// Twice what the criterion rises by without the covariates. NaN if it then has no optimum.
double deviance_of_covariates(const Design& design, const Observations& data, const Coordinates& x);
/// `chances` are the fit's residuals, and `given_values` where its covariates were set.
void note_parametric(const Plan& plan, const ParametricParts& parts, std::vector<double> chances,
                     const std::map<std::string, double>& given_values, Notes& notes);

/// Empty if there is no estimate, and `status` then says why.
std::optional<Coordinates> estimate(const ParametricParts& parts, const Observations& data,
                                    Status& status);
/// Gives the parts the plan's estimator by moments, if it has one, and their low outliers.
void add_moments(const Plan& plan, const Observations& data, ParametricParts& parts);
/// Each observation less its own location, over its own scale.
std::vector<double> standardised(const Optimum& optimum, const Observations& data);
/// The chance that each maximum or excess had of being passed.
std::vector<double> chances_of(const Plan& plan, const Optimum& optimum);
/// The weight of each of the sample's values, from 0 to 1, the most extreme first.
std::vector<double> weights_of(const Optimum& optimum, const Observations& data);
/// The same observations, with values drawn from the fitted laws.
Observations redrawn(const Optimum& optimum, Observations data, Random random);
/// The same observations, each year with a random weight (Rubin's Bayesian bootstrap).
Observations reweighted(Observations data, Random random);

/// A law under the prior of yearly maxima, or under that of a pool.
Fitted fit_under_prior(const Plan& plan, Setup setup, const Tuning& tuning);

/// Only the prior of yearly maxima doubts any value. It may give the setup another unit.
PreliminaryFit preliminary_of(const Plan& plan, Setup& setup);
/// The same prior, with its lift in the units of the record's own scale.
Prior scaled(Prior prior, const Design& design, const PreliminaryFit& first);
/// It may tighten the design's prior. Throws FitError if there is no optimum.
Solution<kAny> solve_under_prior(const Plan& plan, Design& design, const Observations& data,
                                 const Coordinates& start, double tolerance = 3e-4);

}  // namespace tailwise::detail
