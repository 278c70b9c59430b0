// The stored form of a parametric model.
#include <algorithm>

#include "models/parametric/parametric.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, Prior& prior) {
  io(prior.shape, prior.precision, prior.lift, prior.relative);
  describe(io, prior.pull);
}

template <class Io>
void describe_estimate(Io& io, int size, Eigen::VectorXd& x, Eigen::MatrixXd& covariance) {
  x.resize(size);
  covariance.resize(size, size);
  for (double& value : x) io(value);
  for (double& value : covariance.reshaped()) io(value);
}

template <class Io>
void describe_loosened(Io& io, ParametricParts& p) {
  bool present = p.loosened.has_value();
  io(present);
  if (!present) return;
  Design& design = p.optimum.design;
  Loosened& own = p.loosened ? *p.loosened : p.loosened.emplace();
  describe(io, design.prior ? *design.prior : design.prior.emplace());
  io.each(own.wrong.doubted, [&](WrongYears::Doubted& one) {
    io(one.row, one.weight);
    require_intact(one.row < p.count && one.weight >= 0 && one.weight < 1);
  });
  io.each(own.wrong.lowest, [&](Range& one) {
    io(one.row, one.low, one.high);
    require_intact(one.row < p.count);
  });
  io.each(own.readings, [&](Loosened::Reading& one) {
    describe(io, one.prior);
    describe_estimate(io, design.size(), one.x, one.covariance);
  });
  require_intact(own.readings.size() == (own.wrong.has_suspects() ? 2 : 1));
  own.without_suspects.resize(own.wrong.has_suspects() ? design.size() : 0);
  for (double& value : own.without_suspects) io(value);
}

template <class Io>
void describe(Io& io, ParametricParts& p) {
  Design& d = p.optimum.design;
  io(d.maxima, d.gamma, d.alpha, d.sign, d.centre, d.unit, d.start, d.start_variance);
  for (std::vector<Term>* terms : {&d.location, &d.scale})
    io.each(*terms, [&](Term& t) { io(t.name, t.mean, t.spread, t.least, t.most); });
  require_intact(d.location.size() + d.scale.size() + 4 <= kMostParameters &&
                 (d.maxima || d.location.empty()));
  d.label_terms();
  describe_estimate(io, d.size(), p.optimum.x, p.optimum.covariance);
  std::vector<std::size_t> ranks = p.apart.discounted.listed();
  io(p.optimum.at, p.count, p.lmoments, p.log_likelihood, p.covariate_pvalue, ranks);
  require_intact(p.optimum.at.empty() || p.optimum.at.size() == d.location.size() + d.scale.size());
  p.apart.discounted = {};
  for (std::size_t j = 0; j < ranks.size(); ++j) {
    require_intact(ranks[j] < p.count && (j == 0 || ranks[j] > ranks[j - 1]));
    p.apart.discounted.add({ranks[j] - j, 1});
  }
  if (io.version() >= 3) describe_loosened(io, p);
}

}  // namespace

void write_parametric(Writer& out, ParametricParts parts) { describe(out, parts); }

ModelPtr read_parametric(Reader& in, const Request& request) {
  ParametricParts parts;
  describe(in, parts);
  const Design& design = parts.optimum.design;
  const Covariates none;
  const Covariates& given = request.covariates ? *request.covariates : none;
  require_intact(design.location.size() == given.location.size() &&
                 design.scale.size() == given.scale.size() && parts.count > 0 &&
                 !(request.history && design.has_covariates()));
  const Observations data = observations_of(request, design);
  require_intact(data.index.size() == parts.count);
  if (parts.loosened) {
    parts.apart = parts.loosened->wrong.apart(data);
    if (request.is_pooled()) parts.loosened->widening = request.borrowed->widening;
  }
  return make_parametric(std::move(parts));
}

}  // namespace tailwise::detail
