// The stored form of a parametric model.

#include "models/parametric/parametric.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, Prior& prior) {
  io(prior.shape, prior.precision, prior.lift, prior.relative);
  describe(io, prior.regional);
}

template <class Io>
void describe_estimate(Io& io, int size, Eigen::VectorXd& x, Eigen::MatrixXd& covariance) {
  x.resize(size);
  covariance.resize(size, size);
  for (double& value : x) io(value);
  for (double& value : covariance.reshaped()) io(value);
}

template <class Io>
void describe_under_prior(Io& io, ParametricParts& p) {
  bool present = p.under_prior.has_value();
  io(present);
  if (!present) return;
  Design& design = p.optimum.design;
  UnderPrior& own = p.under_prior ? *p.under_prior : p.under_prior.emplace();
  describe(io, design.prior ? *design.prior : design.prior.emplace());
  io.each(own.screened.doubted, [&](ScreenedMaxima::Doubted& one) {
    io(one.row, one.weight);
    require_intact(one.row < p.count && one.weight >= 0 && one.weight < 1);
  });
  io.each(own.screened.lowest, [&](Range& one) {
    io(one.row, one.low, one.high);
    require_intact(one.row < p.count);
  });
  io.each(own.modes, [&](UnderPrior::Mode& one) {
    describe(io, one.prior);
    describe_estimate(io, design.size() + design.rate_size(), one.x, one.covariance);
  });
  require_intact(own.modes.size() == (own.screened.has_suspects() ? 2 : 1));
  require_intact(design.rate.empty() || own.screened.doubted.empty());
  own.without_suspects.resize(own.screened.has_suspects() ? design.size() : 0);
  for (double& value : own.without_suspects) io(value);
}

template <class Io>
void describe(Io& io, ParametricParts& p) {
  Design& d = p.optimum.design;
  bool of_maxima = d.has_location();
  double unused = 1;
  io(of_maxima, d.gamma, d.alpha, unused, d.centre, d.unit, d.start, d.start_variance);
  for (std::size_t role = 0; role < roles_in_format(io.version()); ++role) {
    io.each(*Design::lists_of(d)[role],
            [&](Term& t) { io(t.name, t.mean, t.spread, t.least, t.most); });
  }
  const std::size_t terms = d.terms().size();
  require_intact(terms + 4 <= kMostParameters && of_maxima == d.has_location() &&
                 (of_maxima ? d.rate.empty() : d.location.empty() && d.factor.empty()));
  d.label_terms();
  describe_estimate(io, d.size() + d.rate_size(), p.optimum.x, p.optimum.covariance);
  std::vector<std::size_t> ranks = p.outliers.discounted.listed();
  bool by_moments = p.moments != nullptr;  // which the method says too
  io(p.optimum.at, p.count, by_moments, p.log_likelihood, p.covariate_pvalue, ranks);
  require_intact(p.optimum.at.empty() || p.optimum.at.size() == terms);
  p.outliers.discounted = {};
  for (std::size_t j = 0; j < ranks.size(); ++j) {
    require_intact(ranks[j] < p.count && (j == 0 || ranks[j] > ranks[j - 1]));
    p.outliers.discounted.add({ranks[j] - j, 1});
  }
  if (io.version() >= 3) describe_under_prior(io, p);
  if (io.version() >= 4) io(d.low_threshold, p.regional_years, p.rate_dispersion);
}

}  // namespace

void write_parametric(Writer& out, ParametricParts parts) { describe(out, parts); }

ModelPtr read_parametric(Reader& in, const Plan& plan) {
  require_intact(plan.law().family != nullptr);
  ParametricParts parts{{{plan.law().family}}};
  parts.optimum.design.logarithm = plan.law().logarithm;
  parts.by_delta = plan->format < 4;
  describe(in, parts);
  const Design& design = parts.optimum.design;
  for (std::size_t role = 0; role < kRoles.size(); ++role) {
    require_intact(Design::lists_of(design)[role]->size() ==
                   (plan->covariates.*kRoles[role].list).size());
  }
  require_intact(parts.count > 0 && !(plan.has(Feature::history) && design.has_covariates()));
  const Observations data = observations_of(plan, design);
  require_intact(data.index.size() == parts.count && parts.regional_years >= 0);
  require_intact(!plan.is(Kind::moment_law) || design.size() == 3);
  add_moments(plan, data, parts);
  if (parts.under_prior) {
    parts.outliers = parts.under_prior->screened.outliers(data);
    if (plan.has(Feature::pool)) parts.under_prior->widening = plan->pooled_prior->widening;
  }
  return make_parametric(std::move(parts));
}

}  // namespace tailwise::detail
