#include <algorithm>
#include <unordered_map>

#include "models/regression/parts.hpp"

namespace tailwise::detail::regression {
namespace {

/// The rows share one tail index, and their own may differ. This much gives a simulated design
/// whose index runs from -0.05 to 0.45 its coverage.
constexpr double kDrift = 0.14;

/// Stands in for the curve until a row is given.
class NoRow final : public TailCurve {
 public:
  NoRow(const TailCurve& residuals, double ceiling) : residuals_(residuals), ceiling_(ceiling) {}

  double threshold() const override { return -kInfinity; }
  double start() const override { return 0; }
  double level(double /*depth*/) const override {
    refuse(
        "Levels depend on the covariates. Say for which rows, with given(table) or --given FILE.");
  }
  double depth(double value) const override { return level(value); }
  double endpoint() const override { return ceiling_; }
  double growth() const override { return ceiling_ < kInfinity ? 0 : residuals_.growth(); }
  std::vector<Parameter> parameters() const override { return residuals_.parameters(); }

 private:
  const TailCurve& residuals_;
  double ceiling_;
};

class RowsOfModel final : public ModelsByRow {
 public:
  explicit RowsOfModel(std::shared_ptr<const NewRows> rows) : rows_(std::move(rows)) {}
  std::size_t size() const override { return rows_->scales.size(); }
  ModelPtr at(std::size_t row) const override { return make_regression(rows_->parts, rows_, row); }
  Notes notes() const override {
    Notes all;
    for (const NewRows::Caution& caution : rows_->cautions) all.push_back(caution.note);
    return all;
  }

 private:
  std::shared_ptr<const NewRows> rows_;
};

/// Where the covariates do not help, it passes on the answers of the plain fit.
class RegressionModel final : public Model, Weighing, Residuals, ByRow, ClusteredSet {
 public:
  RegressionModel(PartsPtr parts, std::shared_ptr<const NewRows> rows, std::size_t row)
      : parts_(std::move(parts)),
        rows_(std::move(rows)),
        row_(row),
        curve_(parts_->law, rows_ ? rows_->scales[row] : RowScale{}, parts_->learnt->limits),
        no_row_(parts_->law.tail(), parts_->learnt->limits.ceiling) {}

  const TailCurve& curve() const override {
    if (!parts_->helps()) return inner().curve();
    return rows_ ? static_cast<const TailCurve&>(curve_) : no_row_;
  }
  std::size_t k() const override {
    return parts_->helps() ? parts_->residuals.plan->sample.n() : inner().k();
  }
  const OutlierSet& outliers() const override { return parts_->outliers; }
  std::vector<double> standard_errors() const override { return inner().standard_errors(); }
  ModelKind kind() const override { return ModelKind::regression; }

  Abilities abilities() const override {
    Abilities own = parts_->helps() ? Abilities{} : inner().abilities();
    if (parts_->helps()) {
      own.weighing = this;
      own.residuals = this;
      if (no_row_.endpoint() < kInfinity) own.at_a_pile = "and every row's levels stop there.";
    }
    own.by_row = this;
    own.clusters = this;
    return own;
  }

  ConfidenceSet confidence_set(double level, double /*widening*/) const override {
    return set_of(level, false);
  }
  ConfidenceSet clustered_set(const Plan& /*plan*/, double level) const override {
    return set_of(level, true);
  }

  std::string assumptions(const char* data) const override {
    if (parts_->helps()) {
      return text(
          "They allow for the error of the regressions, and for that of the residuals' tail. They "
          "assume ",
          data, ", and that new rows depend on their covariates as these did.");
    }
    return inner().assumptions(data) +
           (rows_ ? " They allow for effects of the covariates that are too small to be found."
                  : "");
  }

  std::optional<Fitted> trusting(const Plan& plan) const override {
    std::optional<Fitted> other = inner().trusting(parts_->residuals.plan);
    if (!other) return std::nullopt;
    const Plan keeping = plan.by(other->plan.method());
    const auto parts =
        std::make_shared<const RegressionParts>(keeping, parts_->learnt, std::move(*other));
    std::shared_ptr<NewRows> rows;
    if (rows_) (rows = rows_->only(row_))->parts = parts;
    return Fitted{keeping, make_regression(parts, rows), "Every value is taken at face value."};
  }

  std::vector<double> weights(const Plan& plan) const override {
    const OutlierSet& own = inner().outliers();
    std::vector<double> weights(k(), 1.0);
    for (const std::size_t rank : outliers().discounted.listed()) weights[rank] = 0;
    const auto suspects = ranks_among_values(plan, parts_->residuals.plan,
                                             own.discounted.first_others(own.weights.size()));
    for (std::size_t j = 0; j < suspects.size(); ++j) weights[suspects[j]] = own.weights[j];
    return weights;
  }

  std::vector<double> residuals(const Plan& plan) const override {
    std::vector<double> chances;
    for (const double value : parts_->residuals.plan.data().values) {
      if (!std::isnan(value))
        chances.push_back(
            std::exp(-parts_->law.depth(plan->frame.inward(value) - parts_->law.offset())));
    }
    return chances;
  }

  bool has_levels() const override { return rows_ || !parts_->helps(); }
  std::shared_ptr<const ModelsByRow> given(const Plan& plan, const std::vector<Covariate>& table,
                                           const Execution& execution) const override {
    return std::make_shared<RowsOfModel>(new_rows(parts_, plan, table, execution));
  }
  std::vector<double> importance() const override {
    std::vector<double> shares;
    for (const CovariateFacts& one : parts_->learnt->facts) shares.push_back(one.importance);
    return shares;
  }
  const std::vector<PassRates>& pass_rates() const override { return parts_->learnt->checks; }

  void add_notes(const Plan& plan, Notes& notes) const override {
    note_regression(plan, *parts_, notes);
    if (!rows_) return;
    for (const NewRows::Caution& caution : rows_->cautions) {
      if (std::binary_search(caution.rows.begin(), caution.rows.end(), row_))
        notes.push_back(caution.note);
    }
  }

  void write(Writer& out) const override {
    write_regression(out, *parts_, rows_ ? rows_->only(row_).get() : nullptr);
  }

 private:
  const Model& inner() const { return *parts_->residuals.model; }

  ConfidenceSet set_of(double level, bool clustered) const {
    if (rows_) return row_set(parts_->band(level, clustered), curve_, rows_->errors()[row_]);
    const ConfidenceSet own = parts_->residual_set(level, clustered);
    if (!parts_->helps()) return own;
    return {[own, ceiling = no_row_.endpoint()](const Functional& f) {
      return own.of([&](const TailCurve& tail) { return f(NoRow(tail, ceiling)); });
    }};
  }

  PartsPtr parts_;
  std::shared_ptr<const NewRows> rows_;
  std::size_t row_;
  RowCurve curve_;
  NoRow no_row_;
};

}  // namespace

std::vector<std::size_t> ranks_among_values(const Plan& values, const Plan& residuals,
                                            const std::vector<Ranks::Run>& runs) {
  std::vector<std::size_t> found = rows_at(residuals->sample, runs).positions;
  if (found.empty()) return found;
  std::unordered_map<std::size_t, std::size_t> places;
  for (const std::size_t position : found) places.emplace(position, places.size());
  const std::vector<std::size_t> all = values->sample.positions(values->sample.n());
  for (std::size_t rank = 0; rank < all.size(); ++rank) {
    if (const auto place = places.find(all[rank]); place != places.end())
      found[place->second] = rank;
  }
  return found;
}

RegressionParts::RegressionParts(const Plan& plan, std::shared_ptr<const Learnt> all, Fitted fitted)
    : learnt(std::move(all)),
      residuals(std::move(fitted)),
      law(residuals, helps() ? kResidualOffset : 0),
      outliers(residuals.model->outliers()) {
  if (!helps()) return;
  const auto among_values = [&](const std::vector<Ranks::Run>& runs) {
    std::vector<std::size_t> ranks = ranks_among_values(plan, residuals.plan, runs);
    std::sort(ranks.begin(), ranks.end());
    return Ranks::of(ranks);
  };
  const OutlierSet& own = residuals.model->outliers();
  outliers = {among_values(own.discounted.runs())};
  outliers.listed_suspects = among_values(own.discounted.first_others(own.suspects));
}

ConfidenceSet RegressionParts::residual_set(double level, bool clustered) const {
  const Model& model = *residuals.model;
  return clustered ? model.abilities().clusters->clustered_set(residuals.plan, level)
                   : model.confidence_set(level, 1);
}

std::shared_ptr<const RowBand> RegressionParts::band(double level, bool clustered) const {
  auto last = last_band_.get();
  if (!last || last->level != level || last->clustered != clustered) {
    last = std::make_shared<const LastBand>(LastBand{
        level, clustered, {law, residual_set(level, clustered), level, helps() ? kDrift : 0}});
    last_band_.set(last);
  }
  return {last, &last->band};
}

ModelPtr make_regression(PartsPtr parts, std::shared_ptr<const NewRows> rows, std::size_t row) {
  return std::make_shared<RegressionModel>(std::move(parts), std::move(rows), row);
}

}  // namespace tailwise::detail::regression
