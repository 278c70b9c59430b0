#include <algorithm>

#include "models/estimators/description.hpp"
#include "models/parametric/parametric.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

class ParametricModel final : public Model, Weighing, Likelihood, Profile, Residuals, Conditional {
 public:
  explicit ParametricModel(ParametricParts parts)
      : parts_(std::move(parts)), law_(parts_.optimum.law()) {
    if (parts_.loosened && parts_.apart.suspects > 0 && has_levels())
      other_.emplace(design(), parts_.loosened->without_suspects, parts_.optimum.at);
  }

  const TailCurve& curve() const override { return law_; }
  std::size_t k() const override { return parts_.count; }
  const Apart& apart() const override { return parts_.apart; }
  ModelKind kind() const override { return ModelKind::parametric; }
  double log_likelihood(const Request& /*request*/) const override { return parts_.log_likelihood; }
  double covariate_pvalue() const override { return parts_.covariate_pvalue; }
  bool has_levels() const override {
    return !design().has_covariates() || !parts_.optimum.at.empty();
  }
  bool prefers_profile() const override { return design().maxima && by_likelihood(); }

  Abilities abilities() const override {
    Abilities own;
    if (!parts_.loosened) own.weighing = this;
    if (other_) own.without_suspects = &*other_;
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
    return chances_of(request, parts_.optimum);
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
    const double z = widening * critical_value(level);
    if (!parts_.loosened) return delta_spread(parts_.optimum, z, !prefers_profile());
    return over_readings(*parts_.loosened, [&](Optimum reading, std::size_t /*index*/) {
      return delta_spread(std::move(reading), z * parts_.loosened->widening, true);
    });
  }

  SpreadPtr profile(const Request& request, double z) const override {
    Observations data = observations_of(request, design());
    if (!parts_.loosened) return profile_spread(parts_.optimum, std::move(data), z);
    return over_readings(*parts_.loosened, [&](Optimum reading, std::size_t index) {
      return profile_spread(std::move(reading), parts_.loosened->data_of(index, data),
                            z * parts_.loosened->widening);
    });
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
                design().has_covariates() ? ", with the covariates acting as modelled." : ".",
                prior_words(),
                parts_.loosened && parts_.loosened->widening > 1
                    ? " They are widened for the bias that the choice of k usually leaves."
                    : "");
  }

  Resampling resampling(const Request& request) const override {
    Observations all = observations_of(request, design());
    // The fitted law cannot say which of its draws would have gone unmeasured, or been doubted.
    const bool from_law = !parts_.loosened && all.weight.empty();
    if (parts_.loosened) all = parts_.loosened->wrong.applied_to(std::move(all));
    const auto refit = [this, from_law, data = std::move(all)](Random random) -> CurvePtr {
      // Two uniform values spread about as widely as the log of a count does.
      const double first = random.uniform();
      const double shift = std::sqrt(6 * design().start_variance) * (first - random.uniform());
      Status status{};
      const auto x = estimate(
          design(), from_law ? redrawn(parts_.optimum, data, random) : reweighted(data, random),
          parts_.lmoments, status);
      return x ? std::make_shared<Law>(design(), *x, parts_.optimum.at, shift) : nullptr;
    };
    return {refit, from_law, parts_.count < 100 || parts_.loosened};
  }

  std::optional<Fitted> trusting(const Request& request) const override {
    const bool doubts = parts_.loosened && !parts_.loosened->wrong.doubted.empty();
    if (design().alpha == 0 && !doubts) return std::nullopt;
    Request plain = request;
    plain.method = without_robustness(request.method);
    if (auto* gev = std::get_if<GEV>(&plain.method); gev != nullptr && doubts)
      gev->outliers = Outliers::keep;
    Fitted fitted = fit_parametric(plain);
    if (!parts_.optimum.at.empty())
      fitted.model = fitted.model->abilities().conditional->given(place());
    return fitted;
  }

  void add_notes(const Request& request, Notes& notes) const override {
    note_parametric(request, parts_, residuals(request), place(), notes);
  }

  void write(Writer& out) const override { write_parametric(out, parts_); }

 private:
  const Design& design() const { return parts_.optimum.design; }
  bool by_likelihood() const { return design().alpha == 0 && !parts_.lmoments; }
  template <class Make>
  SpreadPtr over_readings(const Loosened& loosened, const Make& make) const {
    std::vector<SpreadPtr> spreads;
    for (const Loosened::Reading& reading : loosened.readings) {
      Optimum own{design(), reading.x, reading.covariance, parts_.optimum.at};
      own.design.prior = reading.prior;
      spreads.push_back(make(std::move(own), spreads.size()));
    }
    return hull_of(std::move(spreads));
  }
  const char* prior_words() const {
    if (!design().prior) return "";
    if (!design().prior->pull.acts()) return " They use a wider prior than the estimate does.";
    return " They allow for how far the pooled series may differ, and for storms that they share "
           "if they have dates or one length.";
  }
  std::vector<Term> terms() const {
    std::vector<Term> all = design().location;
    all.insert(all.end(), design().scale.begin(), design().scale.end());
    return all;
  }
  std::map<std::string, double> place() const override {
    std::map<std::string, double> values;
    const std::vector<Term> all = terms();
    for (std::size_t j = 0; j < parts_.optimum.at.size(); ++j)
      values[all[j].name] = all[j].mean + all[j].spread * parts_.optimum.at[j];
    return values;
  }

  ParametricParts parts_;
  Law law_;
  std::optional<Law> other_;
};

}  // namespace

ModelPtr make_parametric(ParametricParts parts) {
  return std::make_shared<ParametricModel>(std::move(parts));
}

}  // namespace tailwise::detail
