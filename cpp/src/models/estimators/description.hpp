// One description of each method: its name, its settings and its estimator. The bindings, the
// stored format and the command line all follow from it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "tailwise/methods.hpp"

namespace tailwise::detail {

class Estimator;
using EstimatorPtr = std::shared_ptr<const Estimator>;

/// Refers to a field of a method's struct.
struct Setting {
  const char* name;
  std::variant<bool*, std::size_t*, double*, std::optional<double>*, Alpha*, Rho*, Outliers*> field;
  const char* help;
  /// What it takes in place of a number. The first stands for an empty optional or an automatic
  /// alpha; those of an enum or of Rho::Source come in its order.
  std::vector<const char*> words{};
  /// Whether 0 here turns the method's robustness off.
  bool robustness = false;
  /// The first stored format that holds it.
  std::uint32_t since = 1;
  /// Its flag, if that does not follow from its name.
  const char* flag = "";

  /// Gives the field the meaning of one of the words.
  void set_word(std::size_t place) const;
};

struct Description {
  const char* name;
  /// Stored in this order: add to the end only.
  std::vector<Setting> settings{};
  /// Checks the settings, and makes the estimator. `rho` is the estimate of it, for a method that
  /// asks for one. Empty or null for a method that is not one estimator over a threshold.
  std::function<EstimatorPtr(double rho)> estimator{};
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

Description describe(Method& method);
/// Every method at its defaults, in the order of the variant.
const std::vector<Method>& all_methods();

Setting alpha_setting(Alpha& alpha);
Setting lmoments_setting(bool& lmoments);
constexpr const char* kNoRobustLMoments = "L-moments have no alpha. Leave one of the two out.";
Setting rho_setting(Rho& rho, bool may_be_joint);

/// Checks the settings. Null for a method that is not one estimator over a threshold.
EstimatorPtr make_estimator(Method method, double rho = -1);
bool estimates_rho(Method method);
/// The same method with its robustness turned off.
Method without_robustness(Method method);

}  // namespace tailwise::detail
