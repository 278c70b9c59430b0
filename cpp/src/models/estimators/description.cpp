#include "models/estimators/description.hpp"

#include <type_traits>
#include <utility>

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

template <std::size_t... Index>
std::vector<Method> defaults(std::index_sequence<Index...> /*unused*/) {
  return {Method(std::in_place_index<Index>)...};
}

Setting outliers_setting(Outliers& outliers, std::uint32_t since) {
  const char* help = "what becomes of values that stand apart";
  return {"outliers", &outliers, help, {"auto", "keep", "discount"}, false, since};
}

}  // namespace

void Setting::set_word(std::size_t place) const {
  const auto set = [&](auto* own) {
    using Field = std::remove_pointer_t<decltype(own)>;
    if constexpr (std::is_enum_v<Field>) {
      *own = static_cast<Field>(place);
    } else if constexpr (std::is_same_v<Field, Alpha>) {
      *own = Alpha::automatic();
    } else if constexpr (std::is_same_v<Field, Rho>) {
      *own = Rho(-1, static_cast<Rho::Source>(place + 1));
    } else {
      *own = Field{};
    }
  };
  std::visit(set, field);
}

Description describe(Auto& method) { return {"auto", {outliers_setting(method.outliers, 2)}}; }

Description describe(GEV& method) {
  const auto check = [&method](double /*rho*/) -> EstimatorPtr {
    require(method.alpha >= 0 && method.alpha <= 2, "The GEV's alpha must be from 0 to 2, not ",
            method.alpha, ". 0 is maximum likelihood, and 0.1 to 0.5 is the usual robust range.");
    require(method.alpha == 0 || !method.lmoments, kNoRobustLMoments);
    require(!method.prior || (method.alpha == 0 && !method.lmoments),
            "The prior goes with the likelihood, and resists a wrong year by itself. Leave out "
            "alpha and lmoments.");
    require(method.prior || method.outliers == Outliers::automatic,
            "For the GEV, outliers goes with prior=True (--prior). Add that, or leave it out.");
    const double gamma = method.gamma.value_or(0);
    require(gamma > -1 && gamma < (method.lmoments ? 1 : 10),
            "A fixed gamma must lie between -1 and 10, or 1 for L-moments, not ", gamma, ".");
    return nullptr;
  };
  return {"gev",
          {{"alpha", &method.alpha, "robustness, 0 or more", {}, true},
           {"gamma", &method.gamma, "a fixed shape; 0 is Gumbel's law"},
           lmoments_setting(method.lmoments),
           {"prior", &method.prior, "lean on what real records look like", {}, false, 3},
           outliers_setting(method.outliers, 3)},
          check};
}

Description describe(Method& method) {
  return std::visit([](auto& settings) { return describe(settings); }, method);
}

const std::vector<Method>& all_methods() {
  static const auto all = defaults(std::make_index_sequence<std::variant_size_v<Method>>());
  return all;
}

Setting alpha_setting(Alpha& alpha) {
  return {"alpha", &alpha, "robustness, 0 or more", {"auto"}, true};
}

Setting lmoments_setting(bool& lmoments) {
  return {"lmoments", &lmoments, "fit by L-moments", {}, false, 2};
}

Setting rho_setting(Rho& rho, bool may_be_joint) {
  Setting setting{"rho", &rho, "the second-order parameter, negative", {"estimate"}};
  if (may_be_joint) setting.words.push_back("joint");
  return setting;
}

EstimatorPtr make_estimator(Method method, double rho) {
  const Description described = describe(method);
  for (const Setting& setting : described.settings) {
    if (const auto* alpha = std::get_if<Alpha*>(&setting.field)) {
      require((*alpha)->value >= 0 && (*alpha)->value <= 100, "alpha must be from 0 to 100, not ",
              (*alpha)->value,
              ". 0 is maximum likelihood, and 0.1 to 1 is the usual robust range.");
    }
  }
  return described.estimator ? described.estimator(rho) : nullptr;
}

bool estimates_rho(Method method) {
  for (const Setting& setting : describe(method).settings) {
    const auto* rho = std::get_if<Rho*>(&setting.field);
    if (rho != nullptr && (*rho)->source == Rho::Source::estimate) return true;
  }
  return false;
}

Method without_robustness(Method method) {
  const auto turn_off = [](auto* field) {
    if constexpr (std::is_assignable_v<decltype(*field), std::uint8_t>) *field = std::uint8_t{0};
  };
  for (const Setting& setting : describe(method).settings) {
    if (setting.robustness) std::visit(turn_off, setting.field);
  }
  return method;
}

}  // namespace tailwise::detail
