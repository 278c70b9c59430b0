#include "models/likelihood/design.hpp"

#include "support/text.hpp"

namespace tailwise::detail {
namespace {

std::vector<std::size_t> indices_of(const SampleState& data, const Design& design) {
  const Column column = data.column();
  if (column.checksum) column.scan(kInfinity);
  std::vector<std::size_t> index;
  index.reserve(design.has_location() ? column.present : 0);
  for (std::size_t i = 0; i < column.size; ++i) {
    if (column.facing_up(i) > (design.has_location() ? -kInfinity : design.centre))
      index.push_back(i);
  }
  return index;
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

}  // namespace

void Design::label_terms() {
  for (Term& term : location) term.label = "location." + term.name;
  for (Term& term : scale) term.label = "log_scale." + term.name;
}

void add_terms(const Plan& plan, Design& design) {
  if (!plan.has(Feature::covariates)) return;
  const Covariates& given = plan->covariates;
  const std::vector<std::size_t> index = indices_of(plan.data(), design);
  design.location = terms_of(given.location, plan.data(), index);
  design.scale = terms_of(given.scale, plan.data(), index);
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
  if (design.has_covariates()) {
    found.location = columns_of(plan->covariates.location, design.location, data, found.index);
    found.scale = columns_of(plan->covariates.scale, design.scale, data, found.index);
  }
  add_incomplete(plan, design, found);
  return found;
}

}  // namespace tailwise::detail
