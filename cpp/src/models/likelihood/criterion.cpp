#include "models/likelihood/criterion.hpp"

#include <algorithm>

#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

/// The kernel knows three roles. The derivatives in the fourth follow its own.
constexpr int kFactor = 3;
constexpr int kPartsWithFactor = 15;

int first_at(int role) { return role == kFactor ? kPartsWithFactor - 1 : 1 + role; }

int second_at(int a, int b) {
  return 4 + std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
}

const double* or_null(const std::vector<double>& column) {
  return column.empty() ? nullptr : column.data();
}

Eigen::VectorXd linear(const Eigen::MatrixXd& columns, const Coordinates& x, int at,
                       std::size_t size) {
  Eigen::VectorXd values = Eigen::VectorXd::Constant(static_cast<Eigen::Index>(size), x[at]);
  for (int j = 0; j < columns.cols(); ++j) values += x[at + 1 + j] * columns.col(j);
  return values;
}

bool add_ranges(const Family& family, const std::vector<Range>& ranges,
                const ExtremeColumns& columns, ExtremeTerms terms, double* sums,
                Eigen::MatrixXd* each) {
  LossParts loss{};
  const Range* before = nullptr;
  const bool alike = columns.location == nullptr && columns.log_scale == nullptr;
  for (const Range& range : ranges) {
    if (range.count == 0) continue;
    if (!alike || before == nullptr || range.low != before->low || range.high != before->high) {
      if (columns.location != nullptr) terms.location = columns.location[range.row];
      if (columns.log_scale != nullptr) terms.log_scale = columns.log_scale[range.row];
      loss = family.range_loss(range.low, range.high, terms);
    }
    before = &range;
    if (!std::isfinite(loss[0])) return false;
    for (int j = 0; j < kLossParts; ++j) {
      const double part = range.count * loss[static_cast<std::size_t>(j)];
      sums[j] += part;
      if (each != nullptr) (*each)(static_cast<Eigen::Index>(range.row), j) += part;
    }
  }
  return true;
}

}  // namespace

Eigen::VectorXd Criterion::locations(const Coordinates& x) const {
  if (!design_.has_location())
    return Eigen::VectorXd::Zero(static_cast<Eigen::Index>(data_.y.size()));
  Eigen::VectorXd found = linear(data_.location, x, design_.location_at(), data_.y.size());
  if (design_.factor.empty()) return found;
  return found.binaryExpr(log_factors(x), [&](double location, double log_factor) {
    return design_.multiplied(location, log_factor);
  });
}

Eigen::VectorXd Criterion::log_scales(const Coordinates& x) const {
  Eigen::VectorXd found = linear(data_.scale, x, design_.scale_at(), data_.y.size());
  if (!design_.factor.empty() && design_.factor_scales()) found += log_factors(x);
  return found;
}

Eigen::VectorXd Criterion::log_factors(const Coordinates& x) const {
  return data_.factor.lazyProduct(x.segment(design_.factor_at(), data_.factor.cols()));
}

void Criterion::through_factor(const Coordinates& x, const Eigen::VectorXd& location,
                               Eigen::MatrixXd& each) const {
  const double scales = design_.factor_scales() ? 1 : 0;
  const Eigen::ArrayXd times = (scales * log_factors(x)).array().exp();
  const Eigen::ArrayXd pace = location.unaryExpr([&](double at) { return design_.pace_at(at); });
  each.conservativeResize(Eigen::NoChange, kPartsWithFactor);
  const auto first = [&](int role) { return each.col(first_at(role)).array(); };
  const auto second = [&](int a, int b) { return each.col(second_at(a, b)).array(); };
  first(kFactor) = pace * first(1) + scales * first(2);
  for (int role = 0; role <= kFactor; ++role)
    second(role, kFactor) = pace * second(role, 1) + scales * second(role, 2);
  second(kFactor, kFactor) += scales * pace * first(1);
  second(1, kFactor) += scales * first(1);
  first(1) *= times;
  second(1, 1) *= times;
  for (int role = 0; role <= kFactor; ++role) second(role, 1) *= times;
}

int Criterion::role(int coordinate) const {
  if (coordinate >= design_.factor_at()) return kFactor;
  return coordinate >= design_.scale_at() ? 2 : coordinate >= design_.location_at() ? 1 : 0;
}

const double* Criterion::covariate(int coordinate) const {
  if (role(coordinate) == kFactor) return data_.factor.col(coordinate - design_.factor_at()).data();
  const int slope =
      coordinate - 1 - (role(coordinate) == 2 ? design_.scale_at() : design_.location_at());
  if (slope < 0) return nullptr;
  return (role(coordinate) == 2 ? data_.scale : data_.location).col(slope).data();
}

bool Criterion::evaluate(const Coordinates& x, double* sums, Eigen::MatrixXd* each) const {
  poll_before_pass(data_.y.size());
  const double gamma = design_.gamma_of(x);
  if (!(gamma >= -1)) return false;
  const ExtremeTerms terms{gamma,
                           design_.has_location() ? x[design_.location_at()] : 0,
                           x[design_.scale_at()],
                           0,
                           alpha_,
                           {}};
  const bool plain = design_.factor.empty();
  const Eigen::VectorXd location =
      plain && design_.location.empty() ? Eigen::VectorXd() : locations(x);
  const Eigen::VectorXd log_scale =
      plain && design_.scale.empty() ? Eigen::VectorXd() : log_scales(x);
  if (each != nullptr) each->resize(static_cast<Eigen::Index>(data_.y.size()), kLossParts);
  const ExtremeColumns columns{data_.y.data(),
                               location.size() > 0 ? location.data() : nullptr,
                               log_scale.size() > 0 ? log_scale.data() : nullptr,
                               or_null(data_.exact),
                               or_null(data_.last),
                               or_null(data_.weight),
                               data_.y.size()};
  if (!design_.family->sum_losses(columns, terms, sums, each != nullptr ? each->data() : nullptr) ||
      !add_ranges(*design_.family, data_.ranges, columns, terms, sums, each))
    return false;
  if (plain || each == nullptr) return true;
  through_factor(x, location, *each);
  for (int part = 1; part < kLossParts; ++part) sums[part] = each->col(part).sum();
  return true;
}

bool Criterion::operator()(const Coordinates& x, Local<kAny>& out) const {
  LossParts sums{};
  Eigen::MatrixXd each;
  if (!evaluate(x, sums.data(), design_.rows_differ() ? &each : nullptr)) return false;
  const auto total = [&](int part, const double* first, const double* second) {
    if (first == nullptr) std::swap(first, second);
    if (first == nullptr) return sums[static_cast<std::size_t>(part)];
    const Eigen::Map<const Eigen::VectorXd> one(first, each.rows());
    if (second == nullptr) return each.col(part).dot(one);
    const Eigen::Map<const Eigen::VectorXd> other(second, each.rows());
    return each.col(part).cwiseProduct(one).dot(other);
  };
  const int size = design_.size();
  out.value = sums[0];
  out.gradient.resize(size);
  out.hessian.resize(size, size);
  for (int i = 0; i < size; ++i) {
    poll_before_pass(data_.y.size());
    out.gradient[i] = total(first_at(role(i)), covariate(i), nullptr);
    for (int j = 0; j <= i; ++j) {
      out.hessian(i, j) = out.hessian(j, i) =
          total(second_at(role(i), role(j)), covariate(i), covariate(j));
    }
  }
  add_prior(design_, x, out);
  return true;
}

Eigen::MatrixXd Criterion::scores(const Coordinates& x) const {
  LossParts sums{};
  Eigen::MatrixXd each;
  Eigen::MatrixXd found(data_.y.size(), design_.size());
  if (!evaluate(x, sums.data(), &each)) return found.setConstant(kNaN);
  for (int i = 0; i < design_.size(); ++i) {
    found.col(i) = each.col(first_at(role(i)));
    if (covariate(i) != nullptr)
      found.col(i).array() *= Eigen::Map<const Eigen::ArrayXd>(covariate(i), found.rows());
  }
  return found;
}

Matrix<kAny> Criterion::covariance(const Coordinates& x) const {
  const int size = design_.size();
  Local<kAny> local;
  if (!(*this)(x, local)) return Matrix<kAny>::Constant(size, size, kNaN);
  Matrix<kAny> inverse = lu_inverse(local.hessian);
  if (alpha_ == 0) return inverse;
  const Eigen::MatrixXd each = scores(x);
  const Matrix<kAny> meat = each.transpose().lazyProduct(each);
  return inverse.lazyProduct(meat).eval().lazyProduct(inverse);
}

double Criterion::log_likelihood(const Coordinates& x) const {
  LossParts sums{};
  if (!Criterion(design_, data_, 0).evaluate(x, sums.data(), nullptr)) return -kInfinity;
  return log_jacobian(design_, data_) - sums[0];
}

double log_jacobian(const Design& design, const Observations& data) {
  double densities = 0;
  double total = 0;
  for (std::size_t i = 0; i < data.y.size(); ++i) {
    const double count =
        (data.weight.empty() ? 1 : data.weight[i]) * (data.exact.empty() ? 1 : data.exact[i]);
    densities += count;
    total += count * data.y[i];
  }
  const double side = design.logarithm.side;
  if (side == 0) return -densities * std::log(design.unit);
  return -densities * std::log(design.unit * kLog10) -
         side * kLog10 * (densities * design.centre + design.unit * total);
}

// The law of this shape whose quartiles are the data's, widened until every value is possible.
Coordinates Criterion::start(double gamma, bool with_slopes) const {
  Coordinates x = Coordinates::Zero(design_.size());
  if (!design_.gamma) x[0] = gamma;
  Eigen::VectorXd rest =
      Eigen::Map<const Eigen::VectorXd>(data_.y.data(), static_cast<Eigen::Index>(data_.y.size()));
  // Least squares, one covariate at a time.
  for (int round = 0; with_slopes && round < 20; ++round) {
    for (int j = 0; j < data_.location.cols(); ++j) {
      poll_before_pass(data_.y.size());
      const double step = data_.location.col(j).dot(rest) / static_cast<double>(rest.size());
      x[design_.location_at() + 1 + j] += step;
      rest -= step * data_.location.col(j);
    }
  }
  const double lowest = rest.minCoeff();
  const double highest = rest.maxCoeff();
  Eigen::Index count = 0;
  // The floods of history are no fair sample of the years.
  for (std::size_t i = 0; i < (data_.index.empty() ? data_.y.size() : data_.index.size()); ++i) {
    if (i == 0 || data_.last.empty() || data_.last[i - 1] == 1)
      rest[count++] = rest[static_cast<Eigen::Index>(i)];
  }
  kernels().sort(rest.data(), static_cast<std::size_t>(count), 0, static_cast<std::size_t>(count));
  const auto quantile = [&](double q) { return design_.family->level(gamma, -std::log1p(-q)); };
  double scale =
      (rest[count / 4] - rest[count - 1 - count / 4]) / (quantile(0.75) - quantile(0.25));
  if (!(scale > 1e-3 * (highest - lowest)) && (alpha_ == 0 || !(scale > 0)))
    scale = std::max(scale, (highest - lowest) / 50);
  const double location = design_.has_location() ? rest[count / 2] - scale * quantile(0.5) : 0;
  if (alpha_ == 0) {
    const double least = quantile(0);
    scale = std::max({scale, least < 0 ? 1.3 * (lowest - location) / least : 0,
                      1.3 * (highest - location) / quantile(1), (location - lowest) / 3});
  }
  if (design_.has_location()) x[design_.location_at()] = location;
  x[design_.scale_at()] = std::log(scale);
  return x;
}

Solution<kAny> Criterion::optimum_from(const Coordinates& first, double tolerance) const {
  const int size = design_.size();
  Search<kAny> search{Coordinates::Constant(size, -1e9), Coordinates::Constant(size, 1e9), 0.7,
                      tolerance};
  search.lower[design_.scale_at()] = -25;
  search.most_evaluations = 400;
  if (!design_.gamma) {
    search.lower[0] = -1;
    search.upper[0] = 10;
  }
  return minimise<kAny>(*this, first, search);
}

Solution<kAny> Criterion::optimum() const {
  // The likelihood is unbounded at both ends of gamma, so the estimate is the first optimum found
  // between them. A robust criterion can have several, of which the least is taken.
  Solution<kAny> best{Status::not_converged, {}, {}};
  for (const double gamma : {0.1, -0.2, 0.6, -0.6, 1.5}) {
    for (int flat = design_.location.empty() ? 1 : 0; flat < 2; ++flat) {
      Solution<kAny> found = optimum_from(start(design_.gamma.value_or(gamma), flat == 0));
      if (found.status == Status::ok && alpha_ == 0) return found;
      if (best.status != Status::ok ||
          (found.status == Status::ok && found.local.value < best.local.value - 1e-8))
        best = found;
    }
    if (design_.gamma || (best.status == Status::ok && gamma < 0)) break;
  }
  return best;
}

}  // namespace tailwise::detail
