// One description of each method: its name, its settings, its kind, and its estimator or family.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "plan/frame.hpp"
#include "plan/settings.hpp"
#include "plan/support.hpp"

namespace tailwise::detail {

class Estimator;
class Family;
using EstimatorPtr = std::shared_ptr<const Estimator>;

/// How a method fits a family of laws. The family is null if it has none.
struct LawSettings {
  const Family* family = nullptr;
  double alpha = 0;
  /// Set if it is fixed.
  std::optional<double> shape{};
  bool lmoments = false;
  /// Set if it has the prior of yearly maxima. The method must then have an `outliers_setting`.
  std::optional<Outliers> prior{};
  Logarithm logarithm{};
  /// Only the expected moments take these two. In a plan the second is never automatic.
  std::optional<RegionalSkew> regional_skew{};
  LowOutliers low_outliers = LowOutliers::none();
};

struct Description {
  const char* name;
  Settings settings{};
  /// Checks the settings, and makes the estimator. `rho` is the estimate of it, for a method that
  /// asks for one. It is empty, or gives null, for a method that is no estimator over a threshold.
  std::function<EstimatorPtr(double rho)> estimator{};
  /// Its column in the table of support, which may depend on its settings.
  Kinds kind = Kind::estimator;
  LawSettings law{};
  /// Follows its name in a refusal, if with other settings it is of another kind.
  const char* variant = "";
};

// Each is defined in its method's file, and refers to its argument.
Description describe(Auto& method);
Description describe(Hill& method);
Description describe(Moment& method);
Description describe(GPD& method);
Description describe(EPD& method);
Description describe(ERM& method);
Description describe(RatioERM& method);
Description describe(DualDivergence& method);
Description describe(WeibullTail& method);
Description describe(TruncatedPareto& method);
Description describe(Pickands& method);
Description describe(GeneralizedHill& method);
Description describe(Kernel& method);
Description describe(GEV& method);
Description describe(GeneralizedLogistic& method);
Description describe(Pearson3& method);
Description describe(Normal& method);

Description describe(Method& method);
/// Every method at its defaults, in the order of the variant.
const std::vector<Method>& all_methods();

/// A further name for a method with one of its settings fixed.
struct Alias {
  const char *name, *method, *setting;
  Setting::Value value;
};
std::vector<Alias> aliases();

/// The same as `describe`, but throws DataError if a setting is out of its range.
Description checked(Method& method);

Setting alpha_setting(Alpha& alpha);
Setting lmoments_setting(bool& lmoments);
Setting log_setting(bool& log);
constexpr const char* kNoRobustLMoments = "L-moments have no alpha. Leave one of the two out.";
Setting rho_setting(Rho& rho, bool may_be_joint);
Setting outliers_setting(Outliers& outliers, std::uint32_t since);

/// Null for a method that is not one estimator over a threshold.
EstimatorPtr make_estimator(Method method, double rho = -1);
bool estimates_rho(Method method);
/// The same method with its robustness turned off.
Method without_robustness(Method method);
/// The same, taking every value for real.
Method keeping_outliers(Method method);

}  // namespace tailwise::detail
