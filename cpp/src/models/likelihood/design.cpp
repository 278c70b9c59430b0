#include "models/likelihood/design.hpp"

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

std::vector<std::size_t> indices_of(const SampleState& data, const Design& design) {
  return rows_beyond(data, design.has_location() ? -kInfinity : design.centre);
}

Eigen::VectorXd values_at(const Covariate& covariate, const SampleState& data,
                          const std::vector<std::size_t>& index) {
  const auto column = data.covariates.find(covariate.name);
  require(column != data.covariates.end(), "The covariate '", covariate.name,
          "' has no values. Give one for each observation.");
  Eigen::VectorXd values(index.size());
  for (std::size_t j = 0; j < index.size(); ++j) {
    const double value = column->second[index[j]];
    require(std::isfinite(value), "The covariate '", covariate.name, "' is missing or infinite at ",
            data.label_word(), " ", data.label(index[j]),
            ". Fill it in, or leave that observation out.",
            data.origin && data.origin->rows
                ? text(" If it was taken for a missing-value code, --missing ", covariate.name,
                       "= keeps it.")
                : "");
    values[static_cast<Eigen::Index>(j)] = value;
  }
  return values;
}

void add_factor(const Plan& plan, const std::vector<std::size_t>& index, Design& design) {
  const SampleState& data = plan.data();
  require(data.value_at(0) <= 0 || data.value_at(data.n - 1) >= 0,
          "A covariate of the size multiplies the values, and these lie on both sides of 0. Make "
          "it a covariate of the location instead.");
  // Both move the location, so they must not be collinear with each other either.
  std::vector<Covariate> both = plan->covariates.location;
  both.insert(both.end(), plan->covariates.size.begin(), plan->covariates.size.end());
  const std::vector<Term> all = terms_of(both, data, index);
  design.factor.assign(all.begin() + static_cast<std::ptrdiff_t>(design.location.size()),
                       all.end());
  // So that a step of 1 moves the law by about one unit, as it does in the other coordinates.
  for (Term& term : design.factor)
    term.spread *= std::hypot(design.factor_scales() ? 1 : 0, design.pace_at(0));
}

}  // namespace

std::vector<std::size_t> rows_beyond(const SampleState& data, double level) {
  const Column column = data.column();
  if (column.checksum) column.scan(kInfinity);
  std::vector<std::size_t> index;
  index.reserve(level == -kInfinity ? column.present : 0);
  for (std::size_t i = 0; i < column.size; ++i) {
    if (column.facing_up(i) > level) index.push_back(i);
  }
  return index;
}

Eigen::MatrixXd columns_of(const std::vector<Covariate>& covariates, const std::vector<Term>& terms,
                           const SampleState& data, const std::vector<std::size_t>& index) {
  Eigen::MatrixXd columns(index.size(), terms.size());
  for (std::size_t j = 0; j < terms.size(); ++j) {
    columns.col(static_cast<Eigen::Index>(j)) =
        (values_at(covariates[j], data, index).array() - terms[j].mean) / terms[j].spread;
  }
  return columns;
}

std::vector<Term> terms_of(const std::vector<Covariate>& covariates, const SampleState& data,
                           const std::vector<std::size_t>& index) {
  std::vector<Term> terms;
  std::vector<Eigen::VectorXd> basis;
  for (const Covariate& covariate : covariates) {
    Eigen::VectorXd values = values_at(covariate, data, index);
    Term term{covariate.name, values.mean(), 1, values.minCoeff(), values.maxCoeff()};
    require(term.most - term.least > 1e-14 * std::abs(term.mean), "The covariate '", term.name,
            "' is constant where it is used. Leave it out: the intercept is always fitted.");
    values.array() -= term.mean;
    const double length = values.stableNorm();
    term.spread = length / std::sqrt(static_cast<double>(index.size()));
    values /= length;
    for (const Eigen::VectorXd& earlier : basis) values -= earlier.dot(values) * earlier;
    require(
        values.norm() > 1e-5, "The covariate '", term.name,
        "' is collinear with those before it. Leave it out, or centre it before taking powers.");
    basis.emplace_back(values.normalized());
    terms.push_back(std::move(term));
  }
  return terms;
}

void Design::label_terms() {
  for (std::size_t role = 0; role < kRoles.size(); ++role) {
    for (Term& term : *lists_of(*this)[role]) term.label = kRoles[role].prefix + term.name;
  }
}

std::vector<Term> Design::terms() const {
  std::vector<Term> all;
  for (const std::vector<Term>* list : lists_of(*this))
    all.insert(all.end(), list->begin(), list->end());
  return all;
}

std::vector<double> Design::place(const std::map<std::string, double>& values) const {
  std::vector<double> at;
  std::map<std::string, double> unused = values;
  for (const Term& term : terms()) {
    const auto found = values.find(term.name);
    require(found != values.end() && std::isfinite(found->second),
            "Give a finite value for the covariate '", term.name, "'.");
    at.push_back((found->second - term.mean) / term.spread);
    unused.erase(term.name);
  }
  if (!unused.empty())
    refuse("The fit has no covariate '", unused.begin()->first, "'. Leave it out.");
  return at;
}

void add_terms(const Plan& plan, Design& design) {
  if (!plan.has(Feature::covariates)) return;
  const Covariates& given = plan->covariates;
  const std::vector<std::size_t> index = indices_of(plan.data(), design);
  design.location = terms_of(given.location, plan.data(), index);
  design.scale = terms_of(given.scale, plan.data(), index);
  if (!given.size.empty()) add_factor(plan, index, design);
  design.label_terms();
}

Observations observations_of(const Plan& plan, const Design& design) {
  const SampleState& data = plan.data();
  Observations found;
  found.index = indices_of(data, design);
  const Column column = data.column();
  found.y.reserve(found.index.size());
  for (const std::size_t i : found.index) found.y.push_back(design.standard(column.facing_up(i)));
  for (std::size_t i = 0, size = data.has_runners_up() ? data.n : 0; i < size; ++i)
    found.last.push_back(i + 1 == size || data.years[i + 1] != data.years[i] ? 1 : 0);
  if (design.rows_differ()) {
    found.location = columns_of(plan->covariates.location, design.location, data, found.index);
    found.scale = columns_of(plan->covariates.scale, design.scale, data, found.index);
    found.factor = columns_of(plan->covariates.size, design.factor, data, found.index);
  }
  add_incomplete(plan, design, found);
  return found;
}

}  // namespace tailwise::detail
