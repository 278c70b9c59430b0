#include "models/likelihood/rate.hpp"

#include <algorithm>
#include <map>

#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

/// With fewer blocks than this, their scatter says too little.
constexpr std::size_t kFewestBlocks = 10;
/// A record of fewer years is cut into so many stretches.
constexpr std::size_t kStretches = 30;

struct Logistic {
  /// A column of ones, and then the standardised covariates.
  Eigen::MatrixXd columns;
  /// 1 where the value is beyond the threshold.
  Eigen::VectorXd passed;

  Eigen::ArrayXd log_odds(const Coordinates& x) const { return columns.lazyProduct(x); }
  static Eigen::ArrayXd chances(const Eigen::ArrayXd& odds) { return 1 / (1 + (-odds).exp()); }

  bool operator()(const Coordinates& x, Local<kAny>& out) const {
    poll_before_pass(static_cast<std::size_t>(passed.size()));
    const Eigen::ArrayXd odds = log_odds(x);
    const Eigen::ArrayXd p = chances(odds);
    const Eigen::VectorXd missed = p.matrix() - passed;
    out.value = odds.unaryExpr(&softplus).sum() - odds.matrix().dot(passed);
    out.gradient.resize(x.size());
    out.hessian.resize(x.size(), x.size());
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      out.gradient[i] = columns.col(i).dot(missed);
      const Eigen::VectorXd weighted = columns.col(i).array() * p * (1 - p);
      for (Eigen::Index j = 0; j <= i; ++j)
        out.hessian(i, j) = out.hessian(j, i) = columns.col(j).dot(weighted);
    }
    return true;
  }
};

/// A block for each row. Without dates, a block is the rows whose covariates are the same, and
/// there are none unless those repeat.
std::vector<long long> blocks_of(const SampleState& data, const std::vector<std::size_t>& index,
                                 const Eigen::MatrixXd& columns) {
  std::vector<long long> blocks(index.size());
  if (!data.period.lasts()) {
    std::map<std::vector<double>, long long> seen;
    for (std::size_t i = 0; i < index.size(); ++i) {
      const auto row = columns.row(static_cast<Eigen::Index>(i));
      const auto next = static_cast<long long>(seen.size());
      blocks[i] = seen.try_emplace({row.begin(), row.end()}, next).first->second;
      if (seen.size() > index.size() / kFewestBlocks) return {};
    }
    return blocks;
  }
  for (std::size_t i = 0; i < index.size(); ++i) blocks[i] = block_in_time(data, index[i]);
  return blocks;
}

struct Block {
  /// Its first is how many more exceedances it has than the fit expects.
  Coordinates score;
  double variance = 0;
};

std::map<long long, Block> by_block(const std::vector<long long>& blocks, const Logistic& model,
                                    const Coordinates& x) {
  const Eigen::ArrayXd p = Logistic::chances(model.log_odds(x));
  std::map<long long, Block> counts;
  for (Eigen::Index i = 0; i < static_cast<Eigen::Index>(blocks.size()); ++i) {
    Block& block = counts[blocks[static_cast<std::size_t>(i)]];
    if (block.score.size() == 0) block.score.setZero(x.size());
    block.score += (model.passed[i] - p[i]) * model.columns.row(i).transpose();
    block.variance += p[i] * (1 - p[i]);
  }
  return counts;
}

/// The variance of the blocks' counts, over that which independent values would give them.
double dispersion_among(const std::map<long long, Block>& counts, const Coordinates& x) {
  const double freedom = static_cast<double>(counts.size()) - static_cast<double>(x.size());
  if (counts.size() < kFewestBlocks || 2 * freedom < kFewestBlocks) return 0;
  // Each block weighs as its variance does, so that one with next to none cannot decide.
  double squares = 0;
  double variance = 0;
  for (const auto& [block, count] : counts) {
    squares += square(count.score[0]);
    variance += count.variance;
  }
  const double seen = squares / variance * static_cast<double>(counts.size()) / freedom;
  // The square of Student's 97.5% point over the normal one is about this.
  return 1 + std::max(seen - 1, 0.0) * (1 + 2.7 / freedom);
}

}  // namespace

long long block_in_time(const SampleState& data, std::size_t row) {
  const Span span = data.period.local();
  const double days = span.last - span.first;
  if (days > kFewestBlocks * kDaysInYear) return year_of(data.local(row), 1);
  return static_cast<long long>((data.local(row) - span.first) / days * (kStretches - 1e-9));
}

Rate fit_rate(const Plan& plan, double threshold) {
  const SampleState& data = plan.data();
  const std::vector<std::size_t> index = rows_beyond(data, -kInfinity);
  Rate rate{terms_of(plan->covariates.rate, data, index)};
  const auto size = static_cast<Eigen::Index>(rate.terms.size()) + 1;
  Logistic model{Eigen::MatrixXd::Ones(static_cast<Eigen::Index>(index.size()), size),
                 Eigen::VectorXd(index.size())};
  model.columns.rightCols(size - 1) = columns_of(plan->covariates.rate, rate.terms, data, index);
  const Column column = data.column();
  for (std::size_t i = 0; i < index.size(); ++i)
    model.passed[static_cast<Eigen::Index>(i)] = column.facing_up(index[i]) > threshold ? 1 : 0;
  const double share = model.passed.mean();
  require(share < 1,
          "Every value is beyond the threshold, so the rows do not show how often it is passed. "
          "Give the ordinary values too, or fit the yearly maxima with this covariate.");
  Coordinates steady = Coordinates::Zero(size);
  steady[0] = std::log(share / (1 - share));
  const Solution<kAny> found = minimise<kAny>(
      model, steady, {Coordinates::Constant(size, -60), Coordinates::Constant(size, 60), 2, 1e-6});
  if (found.status != Status::ok) {
    throw FitError(found.status,
                   "The rate has no estimate: for some values of its covariates the threshold is "
                   "never passed, or always. Use a threshold that is passed throughout.");
  }
  Local<kAny> without;
  model(steady, without);
  rate.x = found.x;
  const auto blocks = by_block(blocks_of(data, index, model.columns), model, found.x);
  for (const auto& [name, block] : blocks)
    rate.moves[name] = cholesky_solve(found.local.hessian, block.score);
  rate.dispersion = dispersion_among(blocks, found.x);
  const double factor = std::max(rate.dispersion, 1.0);
  rate.covariance = factor * inverse_of(found.local.hessian);
  rate.deviance = std::max(2 * (without.value - found.local.value), 0.0) / factor;
  return rate;
}

}  // namespace tailwise::detail
