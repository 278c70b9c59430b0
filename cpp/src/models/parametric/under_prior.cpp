#include "models/parametric/under_prior.hpp"

#include <algorithm>

#include "models/likelihood/criterion.hpp"
#include "models/likelihood/incomplete.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// The prior for intervals. With it they hold the 100-year level nine times in ten or more, from 15
/// maxima on and for shapes of -0.3 to 0.4, in the simulations of bench/maxima.py.
constexpr Prior kLoose{0.1, 1 / (0.25 * 0.25), 1};

const GEV* with_prior(const Request& request) {
  const auto* gev = std::get_if<GEV>(&request.method);
  return gev != nullptr && gev->prior ? gev : nullptr;
}

/// That for the estimate, and that for the intervals.
std::pair<Prior, Prior> priors_of(const Request& request, const Tuning& tuning) {
  Prior tight;
  Prior loose;
  if (with_prior(request) != nullptr) {
    tight = {tuning.shape, 1 / square(tuning.shape_spread), tuning.lift};
    loose = kLoose;
  }
  if (!request.is_pooled()) return {tight, loose};
  const Borrowed& borrowed = *request.borrowed;
  loose.precision *= borrowed.unknown;
  tight.pull = borrowed.tight;
  loose.pull = borrowed.loose;
  tight.relative = loose.relative = borrowed.relative;
  return {tight, loose};
}

std::string explain(const Request& request) {
  std::string words;
  if (with_prior(request) != nullptr) {
    words =
        "The fit leans on what real yearly maxima look like, and lets go as the record grows. The "
        "few least extreme years count only as lying short of the next.";
  }
  if (!request.is_pooled()) return words;
  const auto percent = [](double share) { return std::to_string(std::lround(100 * share)) + "%"; };
  const Borrowed& borrowed = *request.borrowed;
  const std::string pooled = "It was pooled with " + with_commas(borrowed.others) +
                             " other series, which give " + percent(borrowed.shape_weight) +
                             " of what is known of its shape and " +
                             percent(borrowed.dispersion_weight) + " for its dispersion.";
  return sentences({words, pooled});
}

/// Of the values that are kept, each at face value if the law allows them all.
double log_likelihood_of(const Optimum& optimum, const Observations& all, const WrongYears& wrong) {
  const auto of = [&](const Observations& data) {
    return Criterion(optimum.design, data).log_likelihood(optimum.x);
  };
  const double plain =
      wrong.doubted.empty() ? of(all) : of(WrongYears{wrong.doubted}.applied_to(all, 1));
  return std::isfinite(plain) ? plain : of(wrong.applied_to(all, 1));
}

}  // namespace

Survey survey_of(const Request& request, Setup& setup) {
  Design& design = setup.design;
  if (!design.maxima) {
    Survey plain{{}, Coordinates::Zero(design.size())};
    plain.start[0] = 0.1;
    return plain;
  }
  const GEV* gev = with_prior(request);
  const auto look = [&] {
    return survey(design, setup.data, gev != nullptr ? std::optional(gev->outliers) : std::nullopt,
                  (greatest_flood(request) - design.centre) / design.unit);
  };
  Survey first = look();
  // The solver takes steps of about one unit. Ties, a strong trend and gross values all leave the
  // quartiles a poor one.
  const double log_scale = first.start[design.scale_at()];
  if (std::abs(log_scale) < 1.5) return first;
  design.unit *= std::exp(log_scale);
  setup.data = observations_of(request, design);
  return look();
}

Prior scaled(Prior prior, const Design& design, const Survey& first) {
  prior.lift *= design.maxima ? std::exp(first.start[design.scale_at()]) : 0;
  return prior;
}

// Where the top values are tied, the likelihood climbs all the way to gamma = -1. The prior for the
// shape is then tightened until it has an optimum.
Solution<kAny> solve_under_prior(Design& design, const Observations& data, const Coordinates& start,
                                 double tolerance) {
  const Criterion criterion(design, data);
  Prior& prior = *design.prior;  // NOLINT(*-optional-access): every caller sets it
  for (int round = 0;; ++round, prior.precision *= 4) {
    Solution<kAny> found = criterion.optimum_from(start, tolerance);
    if (found.status != Status::ok) found = criterion.optimum();
    if (found.status == Status::ok) return found;
    if (round == 12 || prior.precision == 0) refuse_estimate(design, found.status, false);
  }
}

Eigen::MatrixXd inverse_of(const Matrix<kAny>& hessian) {
  if (hessian.rows() == 2) return Matrix<2>(hessian).inverse();
  if (hessian.rows() == 3) return Matrix<3>(hessian).inverse();
  if (hessian.rows() == 4) return Matrix<4>(hessian).inverse();
  return hessian.inverse();
}

Fitted fit_under_prior(const Request& request, Setup setup, const Tuning& tuning) {
  Survey first = survey_of(request, setup);
  const auto [tight, loose] = priors_of(request, tuning);
  ParametricParts parts{{std::move(setup.design)}, setup.data.index.size()};
  Design& design = parts.optimum.design;
  Loosened& loosened = parts.loosened.emplace();
  loosened.wrong = std::move(first.wrong);
  if (request.is_pooled()) loosened.widening = request.borrowed->widening;
  const bool doubtful = loosened.wrong.has_suspects();

  design.prior = scaled(tight, design, first);
  Observations data = loosened.wrong.applied_to(setup.data);
  const Coordinates x = solve_under_prior(design, data, first.start).x;
  if (doubtful)
    loosened.without_suspects = solve_under_prior(design, loosened.data_of(1, setup.data), x).x;
  const Prior used = *design.prior;

  double statistic = kInfinity;
  for (std::size_t i = 0; i < (doubtful ? 2U : 1U); ++i) {
    if (doubtful) data = loosened.data_of(i, setup.data);
    design.prior = scaled(loose, design, first);
    const Solution<kAny> found = solve_under_prior(design, data, x);
    loosened.readings.push_back({*design.prior, found.x, inverse_of(found.local.hessian)});
    if (design.has_covariates())
      statistic = std::min(deviance_of_covariates(design, data, found.x), statistic);
  }
  design.prior = used;

  parts.optimum.x = x;
  parts.optimum.covariance = loosened.readings[0].covariance;
  parts.log_likelihood = log_likelihood_of(parts.optimum, setup.data, loosened.wrong);
  parts.apart = loosened.wrong.apart(setup.data);
  std::string explanation = explain(request);
  if (design.has_covariates())
    explanation += " " + report_test("The likelihood-ratio test", statistic, parts);
  return {request, make_parametric(std::move(parts)), std::move(explanation)};
}

}  // namespace tailwise::detail
