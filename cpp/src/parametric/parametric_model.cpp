#include <algorithm>

#include "base/text.hpp"
#include "methods/description.hpp"
#include "parametric/parametric.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe(Io& io, ParametricParts& p) {
  Design& d = p.optimum.design;
  io(d.maxima, d.gamma, d.alpha, d.sign, d.centre, d.unit, d.start, d.start_variance);
  for (std::vector<Term>* terms : {&d.location, &d.scale})
    io.each(*terms, [&](Term& t) { io(t.name, t.mean, t.spread, t.least, t.most); });
  require_intact(d.location.size() + d.scale.size() + 4 <= kMostParameters &&
                 (d.maxima || d.location.empty()));
  d.label_terms();
  p.optimum.x.resize(d.size());
  p.optimum.covariance.resize(d.size(), d.size());
  for (double& value : p.optimum.x) io(value);
  for (double& value : p.optimum.covariance.reshaped()) io(value);
  std::vector<std::size_t> ranks = p.apart.discounted.listed();
  io(p.optimum.at, p.count, p.lmoments, p.log_likelihood, p.covariate_pvalue, ranks);
  require_intact(p.optimum.at.empty() || p.optimum.at.size() == d.location.size() + d.scale.size());
  p.apart.discounted = {};
  for (std::size_t j = 0; j < ranks.size(); ++j) {
    require_intact(ranks[j] < p.count && (j == 0 || ranks[j] > ranks[j - 1]));
    p.apart.discounted.add({ranks[j] - j, 1});
  }
}

class ParametricModel final : public Model, Weighing, Likelihood, Profile, Residuals, Conditional {
 public:
  explicit ParametricModel(ParametricParts parts)
      : parts_(std::move(parts)), law_(parts_.optimum.law()) {}

  const TailCurve& curve() const override { return law_; }
  std::size_t k() const override { return parts_.count; }
  const Apart& apart() const override { return parts_.apart; }
  ModelKind kind() const override { return ModelKind::parametric; }
  double log_likelihood(const Request& /*request*/) const override { return parts_.log_likelihood; }
  double covariate_pvalue() const override { return parts_.covariate_pvalue; }
  bool has_levels() const override { return !parts_.optimum.at.empty(); }
  bool prefers_profile() const override { return design().maxima && by_likelihood(); }

  Abilities abilities() const override {
    Abilities own;
    own.weighing = this;
    own.likelihood = this;
    own.residuals = this;
    if (by_likelihood()) own.profile = this;
    if (design().has_covariates()) own.conditional = this;
    return own;
  }

  std::vector<double> weights(const Request& request) const override {
    return weights_of(parts_.optimum, observations_of(request, design()));
  }

  std::vector<double> residuals(const Request& request) const override {
    const Observations data = observations_of(request, design());
    const std::vector<double> depths = depths_of(parts_.optimum, data);
    std::vector<double> chances;
    for (std::size_t i = 0; i < depths.size(); ++i) {
      if (i > 0 && !data.last.empty() && data.last[i - 1] == 0) continue;
      chances.push_back(design().maxima ? -std::expm1(-std::exp(-depths[i]))
                                        : std::exp(-depths[i]));
    }
    return chances;
  }

  ModelPtr given(const std::map<std::string, double>& values) const override {
    ParametricParts placed = parts_;
    placed.optimum.at.clear();
    std::map<std::string, double> unused = values;
    for (const Term& term : terms()) {
      const auto found = values.find(term.name);
      require(found != values.end() && std::isfinite(found->second),
              "Give a finite value for the covariate '", term.name, "'.");
      placed.optimum.at.push_back((found->second - term.mean) / term.spread);
      unused.erase(term.name);
    }
    if (!unused.empty())
      throw DataError(
          text("The fit has no covariate '", unused.begin()->first, "'. Leave it out."));
    return make_parametric(std::move(placed));
  }

  SpreadPtr spread(double level, double widening) const override {
    return delta_spread(parts_.optimum, widening * critical_value(level), !prefers_profile());
  }

  SpreadPtr profile(const Request& request, double z) const override {
    return profile_spread(parts_.optimum, observations_of(request, design()), z);
  }

  std::vector<double> standard_errors() const override {
    std::vector<double> errors(law_.parameters().size());
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = standard_error(parts_.optimum,
                                 [i](const TailCurve& law) { return law.parameters()[i].raw; });
    return errors;
  }

  std::string assumptions(const char* data) const override {
    return text("They assume ", data, " and that the ",
                design().maxima ? "blocks are long enough for the GEV to hold"
                                : "GPD holds beyond the threshold",
                design().has_covariates() ? ", with the covariates acting as modelled." : ".");
  }

  Resampling resampling(const Request& request) const override {
    const auto refit = [this,
                        data = observations_of(request, design())](Random random) -> CurvePtr {
      // Two uniform values spread about as widely as the log of a count does.
      const double first = random.uniform();
      const double shift = std::sqrt(6 * design().start_variance) * (first - random.uniform());
      Status status{};
      const auto x =
          estimate(design(), redrawn(parts_.optimum, data, random), parts_.lmoments, status);
      return x ? std::make_shared<Law>(design(), *x, parts_.optimum.at, shift) : nullptr;
    };
    return {refit, true, parts_.count < 100};
  }

  std::optional<Fitted> trusting(const Request& request) const override {
    if (design().alpha == 0) return std::nullopt;
    Request plain = request;
    plain.method = without_robustness(request.method);
    Fitted fitted = fit_parametric(plain);
    if (!parts_.optimum.at.empty())
      fitted.model = fitted.model->abilities().conditional->given(place());
    return fitted;
  }

  void add_notes(const Request& request, Notes& notes) const override;

  void write(Writer& out) const override {
    ParametricParts parts = parts_;
    describe(out, parts);
  }

 private:
  const Design& design() const { return parts_.optimum.design; }
  bool by_likelihood() const { return design().alpha == 0 && !parts_.lmoments; }
  std::vector<Term> terms() const {
    std::vector<Term> all = design().location;
    all.insert(all.end(), design().scale.begin(), design().scale.end());
    return all;
  }
  std::map<std::string, double> place() const {
    std::map<std::string, double> values;
    const std::vector<Term> all = terms();
    for (std::size_t j = 0; j < parts_.optimum.at.size(); ++j)
      values[all[j].name] = all[j].mean + all[j].spread * parts_.optimum.at[j];
    return values;
  }

  ParametricParts parts_;
  Law law_;
};

/// Kolmogorov and Smirnov's distance from uniform, or 0 if chance can account for it.
double misfit(std::vector<double> chances) {
  std::sort(chances.begin(), chances.end());
  const auto size = static_cast<double>(chances.size());
  double distance = 0;
  for (std::size_t i = 0; i < chances.size(); ++i)
    distance = std::max(distance,
                        std::abs(chances[i] - (static_cast<double>(i) + 0.5) / size) + 0.5 / size);
  return distance > std::max(1.36 / std::sqrt(size), 0.03) ? distance : 0;
}

/// A fit that trusts every value bends to hold a gross one, so ask a fit that does not.
void note_far_values(Request request, Notes& notes) {
  if (request.data().has_runners_up() || request.sample.n() < 20) return;
  request.method = GEV{0.3};
  try {
    const std::vector<std::size_t> far = fit_parametric(request).model->apart().discounted.listed();
    if (far.empty()) return;
    notes.push_back(text("A robust fit discounts ", counted(far.size(), "value"), ", such as ",
                         request.sample.top(far[0] + 1).back(),
                         ", and this fit does not. Check the data, and compare alpha = 0.3."));
  } catch (const FitError&) {
    return;  // then there is nothing to compare with
  }
}

void ParametricModel::add_notes(const Request& request, Notes& notes) const {
  const std::vector<double> chances = residuals(request);
  if (const double rate = request.sample.per_year().value_or(1); design().maxima && rate > 13) {
    notes.push_back(text("The GEV is for block maxima, and these values come ", rate,
                         " times a year. Take block_maxima (--maxima) first."));
  }
  const bool clean = parts_.apart.discounted.size() == 0;
  if (const double distance = misfit(chances); distance > 0 && clean) {
    notes.push_back(text("The model is a poor fit (Kolmogorov-Smirnov distance ", distance,
                         "). Look at the plots, and try a robust fit or covariates."));
  }
  if (clean && std::isinf(parts_.log_likelihood))
    notes.emplace_back(
        "Some values lie outside the range of the fitted law. Fit by likelihood instead.");
  if (!design().gamma && design().gamma_of(parts_.optimum.x) < -0.5)
    notes.emplace_back(
        "Below gamma = -0.5 the large-sample theory fails, so the intervals are rough.");
  if (design().maxima && design().alpha == 0) note_far_values(request, notes);
  for (const auto& given : place()) {
    const std::vector<Term> all = terms();
    const Term& term =
        *std::find_if(all.begin(), all.end(), [&](const Term& t) { return t.name == given.first; });
    if (std::max(term.least - given.second, given.second - term.most) >
        0.05 * (term.most - term.least)) {
      notes.push_back(text("The covariate '", term.name, "' ran from ", term.least, " to ",
                           term.most, ". At ", given.second,
                           " the levels assume that its effect goes on."));
    }
  }
}

}  // namespace

ModelPtr make_parametric(ParametricParts parts) {
  return std::make_shared<ParametricModel>(std::move(parts));
}

ModelPtr read_parametric(Reader& in, const Request& request) {
  ParametricParts parts;
  describe(in, parts);
  const Design& design = parts.optimum.design;
  const Covariates none;
  const Covariates& given = request.covariates ? *request.covariates : none;
  require_intact(design.location.size() == given.location.size() &&
                 design.scale.size() == given.scale.size() && parts.count > 0 &&
                 observations_of(request, design).y.size() == parts.count);
  return make_parametric(std::move(parts));
}

}  // namespace tailwise::detail
