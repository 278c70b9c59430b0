// What only some kinds of fit can do. A model implements the interfaces that suit it, and names
// them in its Abilities.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "models/interface/request.hpp"
#include "models/interface/spread.hpp"
#include "tailwise/influence.hpp"

namespace tailwise::detail {

class Model;
using ModelPtr = std::shared_ptr<const Model>;

/// Gives its values weights between 0 and 1, where others only keep or discount them.
struct Weighing {
  virtual ~Weighing() = default;
  virtual std::vector<double> weights(const Request& request) const = 0;
};

struct InfluenceFunction {
  virtual ~InfluenceFunction() = default;
  virtual Influence influence(const Request& request, std::vector<double> points,
                              std::size_t rank) const = 0;
};

/// Throws the DataError of a fit that has none.
[[noreturn]] void refuse_influence(const Request& request);

struct Likelihood {
  virtual ~Likelihood() = default;
  virtual double log_likelihood(const Request& request) const = 0;
};

/// Has intervals by the profile likelihood.
struct Profile {
  virtual ~Profile() = default;
  virtual SpreadPtr profile(const Request& request, double z) const = 0;
  /// Whether they are its default.
  virtual bool prefers_profile() const = 0;
};

/// Gives each block's maximum, or each excess, a law of its own.
struct Residuals {
  virtual ~Residuals() = default;
  /// The chance that each had of being passed.
  virtual std::vector<double> residuals(const Request& request) const = 0;
};

/// Follows covariates.
struct Conditional {
  virtual ~Conditional() = default;
  virtual double covariate_pvalue() const = 0;
  /// False until they have values. Its curve then has parameters only.
  virtual bool has_levels() const = 0;
  /// The values that were given. Empty until then.
  virtual std::map<std::string, double> place() const = 0;
  virtual ModelPtr given(const std::map<std::string, double>& values) const = 0;
};

/// Allows for the order of the values at every level at once. Others are widened level by level.
struct ClusteredSpread {
  virtual ~ClusteredSpread() = default;
  virtual SpreadPtr clustered_spread(const Request& request, double level) const = 0;
};

/// Null for what a model lacks. The pointers last as long as the model does.
struct Abilities {
  const Weighing* weighing = nullptr;
  const InfluenceFunction* influence = nullptr;
  const Likelihood* likelihood = nullptr;
  const Profile* profile = nullptr;
  const Residuals* residuals = nullptr;
  const Conditional* conditional = nullptr;
  const ClusteredSpread* clusters = nullptr;
  /// The curve if the suspects are errors, where they are in doubt.
  const TailCurve* without_suspects = nullptr;
  /// What an interval for a level is widened by, for data that were rounded.
  double rounding = 0;

  bool has_levels() const { return conditional == nullptr || conditional->has_levels(); }
  bool prefers_profile() const { return profile != nullptr && profile->prefers_profile(); }
};

}  // namespace tailwise::detail
