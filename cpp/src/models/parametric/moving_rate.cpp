// A GPD whose threshold is passed more or less often as covariates change, and the note for one
// that should be.
#include "models/likelihood/rate.hpp"
#include "models/parametric/parametric.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

void append_rate(const Rate& rate, Eigen::VectorXd& x, Eigen::MatrixXd& covariance) {
  const Eigen::Index own = x.size();
  const Eigen::Index more = rate.x.size();
  x.conservativeResize(own + more);
  x.tail(more) = rate.x;
  covariance.conservativeResizeLike(Eigen::MatrixXd::Zero(own + more, own + more));
  covariance.bottomRightCorner(more, more) = rate.covariance;
}

/// The score test of a logistic regression on one covariate, over the rows that have it.
double score_of_rate(const SampleState& data, double threshold, const Term& term) {
  const Column column = data.column();
  const Buffer<double>& covariate = data.covariates.at(term.name);
  double rows = 0, beyond = 0, sum = 0, sum_beyond = 0, squares = 0;  // NOLINT(*-declaration)
  for (std::size_t row = 0; row < column.size; ++row) {
    const double x = (covariate[row] - term.mean) / term.spread;
    if (std::isnan(column.x[row]) || !std::isfinite(x)) continue;
    const double passes = column.facing_up(row) > threshold ? 1 : 0;
    ++rows;
    beyond += passes;
    sum += x;
    sum_beyond += passes * x;
    squares += x * x;
  }
  const double share = beyond / rows;
  return (sum_beyond - share * sum) /
         std::sqrt(share * (1 - share) * (squares - square(sum) / rows));
}

/// Its slope in standard errors, if it were one more covariate of the rate. It is 0 if it cannot
/// be, as when it is one already.
double beside_rate(const Plan& plan, double threshold, const Term& term) {
  const Plan more = plan.with([&](Job& job) { job.covariates.rate.push_back({term.name, {}}); });
  try {
    const Rate rate = fit_rate(more, threshold);
    const Eigen::Index last = rate.x.size() - 1;
    return rate.x[last] / std::sqrt(rate.covariance(last, last));
  } catch (const DataError&) {
    return 0;
  } catch (const FitError&) {
    return 0;
  }
}

}  // namespace

double add_rate(const Plan& plan, ParametricParts& parts) {
  if (!plan.has(Feature::rate_covariates)) return 0;
  Design& design = parts.optimum.design;
  const Rate rate = fit_rate(plan, design.centre);
  design.rate = rate.terms;
  design.label_terms();
  design.start_variance = 0;
  parts.rate_dispersion = rate.dispersion;
  append_rate(rate, parts.optimum.x, parts.optimum.covariance);
  if (parts.under_prior) {
    for (UnderPrior::Mode& mode : parts.under_prior->modes)
      append_rate(rate, mode.x, mode.covariance);
  }
  return rate.deviance;
}

Coordinates with_drawn_rate(const Optimum& optimum, const Coordinates& of_excesses, Random random) {
  const int more = optimum.design.rate_size();
  if (more == 0) return of_excesses;
  Coordinates noise(more);
  for (double& value : noise) value = normal_isf(random.uniform());
  const Matrix<kAny> root = cholesky_root(optimum.covariance.bottomRightCorner(more, more));
  Coordinates x(optimum.x.size());
  x << of_excesses, optimum.x.tail(more) + root.lazyProduct(noise);
  return x;
}

void note_moving_rate(const Plan& plan, const Design& design, Notes& notes) {
  constexpr double kClear = 4;  // standard errors, which leaves room for exceedances that cluster
  const SampleState& data = plan.data();
  if (design.has_location() || data.kept() < data.n) return;
  if (!design.rate.empty() && plan.has(Feature::dates) && !is_regular(data.period)) {
    notes.emplace_back(
        "The values look like a list of events. The rate is the share of them that pass the "
        "threshold, so a change in how many come in a year is not allowed for.");
  }
  for (const Term& term : design.scale) {
    const double z = design.rate.empty() ? score_of_rate(data, design.centre, term)
                                         : beside_rate(plan, design.centre, term);
    if (!(std::abs(z) > kClear)) continue;
    notes.push_back(text(
        "The threshold is passed ", z > 0 ? "more" : "less", " often as '", term.name,
        "' rises, but the fit takes that rate to be constant. So its levels and probabilities miss "
        "that part of the change. ",
        !plan.has(Feature::censoring) ? "Make it a covariate of the rate (--rate) too."
                                      : "Fit the yearly maxima with this covariate instead."));
  }
}

}  // namespace tailwise::detail
