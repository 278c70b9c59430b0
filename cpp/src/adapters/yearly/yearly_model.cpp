#include "adapters/yearly/yearly_model.hpp"

#include "adapters/yearly/yearly_curve.hpp"
#include "data/dependence/dependence.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

class YearlySpread final : public Spread {
 public:
  YearlySpread(const Year& year, SpreadPtr each, double z)
      : year_(year), each_(std::move(each)), z_(z) {}

  Interval of(const Functional& f) const override {
    Interval range = each_->of([&](const TailCurve& tail) { return f(YearlyCurve(year_, tail)); });
    if (std::isnan(range.low)) return range;
    for (const double z : {-z_, z_}) {
      const double value = f(YearlyCurve(year_, year_.fitted, z));
      range = hull(range, {value, value});
    }
    return range;
  }
  double precision() const override { return each_->precision(); }

 private:
  const Year& year_;
  SpreadPtr each_;
  double z_;
};

class YearlyModel final : public Model, Profile, Conditional, ClusteredSpread {
 public:
  YearlyModel(Request request, ModelPtr each, double per_year)
      : request_(std::move(request)),
        each_(std::move(each)),
        of_each_(each_->abilities()),
        year_{per_year, each_->curve(), {request_.sample, each_->apart().taken_out()}},
        curve_(year_, each_->curve()) {
    if (of_each_.without_suspects != nullptr) other_.emplace(year_, *of_each_.without_suspects);
  }

  const TailCurve& curve() const override { return curve_; }
  double threshold() const override { return each_->threshold(); }
  std::size_t k() const override { return each_->k(); }
  std::vector<Parameter> parameters() const override { return each_->parameters(); }
  const Apart& apart() const override { return each_->apart(); }

  Abilities abilities() const override {
    Abilities own = of_each_;
    own.residuals = nullptr;
    if (own.profile != nullptr) own.profile = this;
    if (own.conditional != nullptr) own.conditional = this;
    if (own.clusters != nullptr) own.clusters = this;
    if (other_) own.without_suspects = &*other_;
    return own;
  }
  double covariate_pvalue() const override { return of_each_.conditional->covariate_pvalue(); }
  bool has_levels() const override { return true; }
  std::map<std::string, double> place() const override { return of_each_.conditional->place(); }
  ModelPtr given(const std::map<std::string, double>& values) const override {
    return std::make_shared<YearlyModel>(request_, of_each_.conditional->given(values),
                                         year_.per_year);
  }

  SpreadPtr spread(double level, double widening) const override {
    return std::make_shared<YearlySpread>(year_, each_->spread(level, widening),
                                          widening * critical_value(level));
  }
  SpreadPtr clustered_spread(const Request& /*request*/, double level) const override {
    SpreadPtr own = of_each_.clusters->clustered_spread(request_, level);
    return std::make_shared<YearlySpread>(year_, std::move(own), critical_value(level));
  }
  SpreadPtr profile(const Request& /*request*/, double z) const override {
    return std::make_shared<YearlySpread>(year_, of_each_.profile->profile(request_, z), z);
  }
  bool prefers_profile() const override { return of_each_.prefers_profile(); }
  std::vector<double> standard_errors() const override { return each_->standard_errors(); }
  std::string assumptions(const char* data) const override {
    return each_->assumptions(request_.data().declustered ? "independent storms" : data);
  }

  Resampling resampling(const Request& /*request*/) const override {
    Resampling found = each_->resampling(request_);
    found.finish = [this, own = found.finish](Curves& draws) {
      if (own) own(draws);
      for (CurvePtr& draw : draws) draw = std::make_shared<YearlyCurve>(year_, *draw, 0, draw);
    };
    // The refits say nothing of the years in which no value passes the threshold.
    found.falls_short |= std::isfinite(threshold()) && curve_.depth(threshold()) > 0.05;
    return found;
  }
  std::optional<Fitted> trusting(const Request& request) const override {
    Request plain = request;
    plain.yearly.reset();
    std::optional<Fitted> other = each_->trusting(plain);
    if (!other) return std::nullopt;
    return make_yearly(std::move(*other), year_.per_year);
  }

  void add_notes(const Request& /*request*/, Notes& notes) const override {
    each_->add_notes(request_, notes);
    if (request_.data().period.known() &&
        static_cast<double>(request_.sample.n() + request_.sample.omitted()) <
            0.9 * year_.per_year) {
      notes.emplace_back(
          "The record is shorter than a year. The yearly levels take the rest of the year to be "
          "like it, so they know nothing of the seasons.");
    }
    if (request_.data().period.known() || !clusters_in_order(request_.data())) return;
    notes.emplace_back(
        "The extremes bunch together in the order given. If that is their order in time, these "
        "levels count one storm several times and are too extreme: give the dates, or decluster.");
  }
  ModelKind kind() const override { return each_->kind(); }
  void write(Writer& out) const override { each_->write(out); }

 private:
  Request request_;
  ModelPtr each_;
  Abilities of_each_;
  Year year_;
  YearlyCurve curve_;
  std::optional<YearlyCurve> other_;
};

}  // namespace

Fitted make_yearly(Fitted each, double per_year) {
  each.model = std::make_shared<YearlyModel>(each.request, each.model, per_year);
  each.request.yearly = per_year;
  return each;
}

}  // namespace tailwise::detail
