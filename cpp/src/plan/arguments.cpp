// The checks that need no data.
#include <algorithm>
#include <cmath>
#include <set>

#include "plan/plan.hpp"
#include "support/numerics/linear.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

void check_categories(const Covariate& column, bool in_table) {
  const std::size_t count = column.categories.size();
  if (count == 0) return;
  require(in_table && !column.is_date, "The covariate '", column.name,
          "' has categories, so it must be in a table of covariates, and no date.");
  require(count <= Covariates::kMostCategories, "The covariate '", column.name, "' has ",
          with_commas(count), " categories, and can have at most ",
          with_commas(Covariates::kMostCategories),
          ". If it names the rows, leave it out. If it holds numbers or dates, convert them. "
          "Otherwise group its categories.");
  require(std::set(column.categories.begin(), column.categories.end()).size() == count,
          "The covariate '", column.name, "' lists a category twice. List each once.");
}

void check_covariates(const Covariates& given) {
  std::vector<const Covariate*> linear;
  for (const Role& role : kRoles) {
    for (const Covariate& one : given.*role.list) linear.push_back(&one);
  }
  require(linear.size() + 4 <= kMostParameters, "There can be at most ", kMostParameters - 4,
          " covariates. Leave some out.");
  require(given.table.size() <= Covariates::kMostColumns, "A table can have at most ",
          Covariates::kMostColumns, " covariates, and this has ", given.table.size(),
          ". Leave some out.");
  for (const std::vector<Covariate>* list : lists_of(given)) {
    for (auto one = list->begin(); one != list->end(); ++one) {
      check_categories(*one, list == &given.table);
      const auto alike = [&](const Covariate& other) { return other.name == one->name; };
      require(std::none_of(list->begin(), one, alike), "Two covariates are named '", one->name,
              "'. Rename one.");
      const auto same = [](double a, double b) { return a == b || std::isnan(a + b); };
      for (const Covariate* twin : linear) {
        require(!alike(*twin) || std::equal(one->values.begin(), one->values.end(),
                                            twin->values.begin(), twin->values.end(), same),
                "The covariate '", one->name, "' is given twice, and differs. Rename one.");
      }
    }
  }
}

}  // namespace

void drop_values(Covariates& covariates) {
  for (std::vector<Covariate>* list : lists_of(covariates)) {
    for (Covariate& one : *list) one.values = std::vector<double>();
  }
}

void check_codes(const Covariate& column, const std::vector<double>& values) {
  if (column.categories.empty()) return;
  const auto count = static_cast<double>(column.categories.size());
  for (const double code : values) {
    require(
        std::isnan(code) || (code >= 0 && code < count && code == std::floor(code)),
        "The covariate '", column.name, "' has the value ", code,
        ", which is none of its categories. Number them from 0, and give NaN for a missing one.");
  }
}

void check_history(const std::vector<History>& history) {
  for (const History& period : history) {
    require(period.years >= std::max<std::size_t>(period.floods.size(), 1), "A history of ",
            plural(period.years, "year"), " has ", plural(period.floods.size(), "flood"),
            ". Give the length of the whole period, and at most one flood for each year.");
    require(std::isfinite(period.threshold), "A history's threshold must be a finite number.");
    for (const Flood& flood : period.floods) {
      require(flood.low <= flood.high && (std::isfinite(flood.low) || std::isfinite(flood.high)),
              "A flood cannot run from ", flood.low, " to ", flood.high,
              ". Give a number, or a range with its lower end first and at least one end finite.");
    }
  }
}

void check_values(const FitOptions& options) {
  const int given = static_cast<int>(options.k.has_value()) +
                    static_cast<int>(options.threshold.has_value()) +
                    static_cast<int>(options.rule != Rule::standard);
  require(given <= 1, "Give k or a threshold, not both: each decides the other.");
  require(options.k != std::size_t{0}, "k must be at least 1, not 0.");
  require(!options.threshold || std::isfinite(*options.threshold),
          "The threshold must be a finite number.");
  require(!options.target || (*options.target > 0 && *options.target < 1),
          "target is an exceedance probability and must lie strictly between 0 and 1.");
  require(!options.bound || std::isfinite(*options.bound),
          "The bound must be a finite number. Leave it out if there is none.");
  check_covariates(options.covariates);
  check_history(options.history);
}

Features features_of(const FitOptions& options) {
  Features roles = 0;
  for (const Role& role : kRoles)
    roles |= feature_if(!(options.covariates.*role.list).empty(), role.feature);
  return roles | feature_if(options.k || options.threshold, Feature::given_k) |
         feature_if(options.rule != Rule::standard, options.rule == Rule::stability
                                                        ? Feature::stability_rule
                                                        : Feature::other_rule) |
         feature_if(options.bound.has_value(), Feature::bound) |
         feature_if(!options.covariates.table.empty(), Feature::covariate_table) |
         feature_if(!options.history.empty(), Feature::history) |
         feature_if(options.pool, Feature::pool) |
         feature_if(options.volatility != Volatility::none, Feature::volatility);
}

void require_support(const Description& method, Features job) {
  if (!supports(method.kind, job))
    require_support(method.kind, job, text("the method '", method.name, "'", method.variant));
  if (lacks_k(method.kind, job))
    throw Refusal("With covariates the GPD needs a threshold or a k. Give one.");
}

void check_arguments(Method method, const FitOptions& options, Features entry) {
  const Description described = checked(method);
  check_values(options);
  const Features job = features_of(options) | entry;
  require_support(described, job | feature_if(supports(described.kind, job | Feature::maxima),
                                              Feature::maxima));
}

}  // namespace tailwise::detail
