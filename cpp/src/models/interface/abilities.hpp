// What only some kinds of fit can do. A model implements the interfaces that suit it, and names
// them in its Abilities.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "models/interface/confidence_set.hpp"
#include "plan/plan.hpp"
#include "tailwise/influence.hpp"

namespace tailwise::detail {

class Model;
using ModelPtr = std::shared_ptr<const Model>;

/// Gives its values weights between 0 and 1, where others only keep or discount them.
struct Weighing {
  virtual ~Weighing() = default;
  virtual std::vector<double> weights(const Plan& plan) const = 0;
};

struct InfluenceFunction {
  virtual ~InfluenceFunction() = default;
  /// The points are inside the frame, unless they are spacings.
  virtual bool on_spacings() const = 0;
  virtual Influence influence(const Plan& plan, std::vector<double> points,
                              std::size_t rank) const = 0;
};

/// Throws the DataError of a fit that has none.
[[noreturn]] void refuse_influence(const Plan& plan);

struct Likelihood {
  virtual ~Likelihood() = default;
  virtual double log_likelihood(const Plan& plan) const = 0;
};

/// Has intervals by the profile likelihood.
struct Profile {
  virtual ~Profile() = default;
  virtual ConfidenceSet profile(const Plan& plan, double z) const = 0;
  /// Whether they are its default.
  virtual bool prefers_profile() const = 0;
};

/// Gives each block's maximum, or each excess, a law of its own.
struct Residuals {
  virtual ~Residuals() = default;
  /// The chance that each had of being passed.
  virtual std::vector<double> residuals(const Plan& plan) const = 0;
};

/// Follows covariates.
struct Conditional {
  virtual ~Conditional() = default;
  virtual double covariate_pvalue() const = 0;
  /// False until they have values. Its curve then has parameters only.
  virtual bool has_levels() const = 0;
  /// The values that were given. Empty until then.
  virtual std::map<std::string, double> given_values() const = 0;
  virtual ModelPtr given(const std::map<std::string, double>& values) const = 0;
};

/// A model for each row of a table.
struct ModelsByRow {
  virtual ~ModelsByRow() = default;
  virtual std::size_t size() const = 0;
  virtual ModelPtr at(std::size_t row) const = 0;
  virtual std::vector<std::string> notes() const = 0;
};

/// Follows a table of covariates.
struct ByRow {
  virtual ~ByRow() = default;
  /// False until a row is given, unless all rows are alike.
  virtual bool has_levels() const = 0;
  virtual std::shared_ptr<const ModelsByRow> given(const Plan& plan,
                                                   const std::vector<Covariate>& table,
                                                   const Execution& execution) const = 0;
  /// In the order of the plan's table.
  virtual std::vector<double> importance() const = 0;
  virtual const std::vector<PassRates>& pass_rates() const = 0;
};

/// Allows for the order of the values at every level at once. Others are widened level by level.
struct ClusteredSet {
  virtual ~ClusteredSet() = default;
  virtual ConfidenceSet clustered_set(const Plan& plan, double level) const = 0;
};

/// Measures dependence by how blocks of time move its estimate. It needs dates.
struct ByBlocks {
  virtual ~ByBlocks() = default;
  /// Gives the factor, at least 1, on the error of a quantity. The model must outlive it.
  virtual std::function<double(const Functional&)> widening_by_blocks(const Plan& plan) const = 0;
};

/// Null for what a model lacks. The pointers last as long as the model does.
struct Abilities {
  const Weighing* weighing = nullptr;
  const InfluenceFunction* influence = nullptr;
  const Likelihood* likelihood = nullptr;
  const Profile* profile = nullptr;
  const Residuals* residuals = nullptr;
  const Conditional* conditional = nullptr;
  const ByRow* by_row = nullptr;
  const ClusteredSet* clusters = nullptr;
  const ByBlocks* blocks = nullptr;
  /// The curve if the suspects are errors, where they are in doubt.
  const TailCurve* without_suspects = nullptr;
  /// What an interval for a level is widened by, for data that were rounded.
  double rounding = 0;
  /// What it makes of values that pile up at the top, to end the note on them. Null if its own
  /// notes say.
  const char* at_a_pile = "and this method takes them at face value, which understates the tail.";

  bool has_levels() const {
    return (conditional == nullptr || conditional->has_levels()) &&
           (by_row == nullptr || by_row->has_levels());
  }
  bool prefers_profile() const { return profile != nullptr && profile->prefers_profile(); }
};

}  // namespace tailwise::detail
