// What the files of this model share.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "models/regression/model.hpp"
#include "models/regression/row_curve.hpp"

namespace tailwise::detail::regression {

/// What the fit learnt of one covariate.
struct CovariateFacts {
  /// Why it may give the answer away.
  enum class Leak : std::uint8_t { none, copy, fitted_values };

  /// A value past these is far outside the data.
  double least = kInfinity, most = -kInfinity;
  bool had_missing = false;
  /// Its share in what the covariates do to far levels.
  double importance = 0;
  /// How far a row may be out if nothing is known of its value.
  RowError unknown{};
  Leak leak = Leak::none;
};

/// All but the fit of the residuals.
struct Learnt {
  std::vector<Predictor> predictors;
  std::vector<CovariateFacts> facts;
  /// Empty if the covariates do not help. The residuals are then the values.
  std::optional<Regression> regression;
  /// About how many rows pass their threshold.
  double exceedances = 1;
  Limits limits;
  std::vector<PassRates> checks;
};

struct RegressionParts {
  RegressionParts(const Plan& plan, std::shared_ptr<const Learnt> all, Fitted fitted);

  std::shared_ptr<const Learnt> learnt;
  Fitted residuals;
  ResidualLaw law;
  /// By their ranks among the values.
  OutlierSet outliers;

  bool helps() const { return learnt->regression.has_value(); }
  /// `clustered` is whether they allow for the order of the residuals.
  ConfidenceSet residual_set(double level, bool clustered) const;
  std::shared_ptr<const RowBand> band(double level, bool clustered) const;

 private:
  struct LastBand {
    double level;
    bool clustered;
    RowBand band;
  };
  Cached<LastBand> last_band_;
};
using PartsPtr = std::shared_ptr<const RegressionParts>;

/// Rows that are asked about.
struct NewRows {
  /// A note, and the rows that it is about.
  struct Caution {
    std::string note;
    std::vector<std::size_t> rows;
    RowError error{};
  };

  PartsPtr parts;
  BinnedRows binned{};
  std::vector<RowScale> scales{};
  std::vector<Caution> cautions{};
  Execution execution{1};
  /// Worked out when an interval is first asked for.
  Cached<std::vector<RowError>> known_errors{};

  const std::vector<RowError>& errors() const;
  std::shared_ptr<NewRows> only(std::size_t row) const;
};

/// Throws DataError unless the table has each of the plan's covariates, and of its kind.
std::shared_ptr<const NewRows> new_rows(PartsPtr parts, const Plan& plan,
                                        const std::vector<Covariate>& table,
                                        const Execution& execution);
/// Calls work(first, rows) for each block of the rows.
void for_blocks(const BinnedRows& all, std::size_t size, const Execution& execution,
                const std::function<void(std::size_t, BinnedRows)>& work);

/// The job of fitting the automatic tail to these values, one for each row held.
Plan plan_of_residuals(const Plan& plan, const Buffer<double>* values);
/// For the residuals at these ranks, in their order.
std::vector<std::size_t> ranks_among_values(const Plan& values, const Plan& residuals,
                                            const std::vector<Ranks::Run>& runs);
/// Added to each residual before their tail is fitted, which takes its zero to be telling.
constexpr double kResidualOffset = 0.3;

/// The rows that have a value, as the regressions see them.
struct Training {
  Numbers values;
  std::vector<Numbers> covariates;
  BinnedRows binned;
  /// In an order that does not depend on the one given.
  std::vector<std::size_t> order;
};

/// How far each covariate moves far levels when its values are shuffled among the rows.
void rank_covariates(const Training& rows, const ResidualLaw& law, Learnt& learnt);
void look_for_leaks(const Training& rows, const Plan& plan, Learnt& learnt);
/// `scales` left their rows out.
std::vector<PassRates> check_levels(const Training& rows, const std::vector<RowScale>& scales,
                                    const RegressionParts& parts);
void note_regression(const Plan& plan, const RegressionParts& parts, Notes& notes);

ModelPtr make_regression(PartsPtr parts, std::shared_ptr<const NewRows> rows = nullptr,
                         std::size_t row = 0);
void write_regression(Writer& out, const RegressionParts& parts, NewRows* row);

}  // namespace tailwise::detail::regression
