// How much the clustering of exceedances adds to the error of an estimate with covariates, by the
// sandwich over blocks of time (Fawcett and Walshaw, 2007).
#include "models/likelihood/criterion.hpp"
#include "models/likelihood/rate.hpp"
#include "models/parametric/parametric.hpp"

namespace tailwise::detail {

std::function<double(const Functional&)> widening_by_blocks(const Plan& plan,
                                                            const Optimum& optimum) {
  const Design& design = optimum.design;
  const Observations data = observations_of(plan, design);
  const Criterion criterion(design, data);
  Local<kAny> local;
  criterion(optimum.x, local);
  const Eigen::MatrixXd each = criterion.scores(optimum.x).lazyProduct(inverse_of(local.hessian));
  // How far each block moves the estimate.
  std::map<long long, Eigen::VectorXd> moves;
  const auto of_block = [&](long long block) -> Eigen::VectorXd& {
    return moves.try_emplace(block, Eigen::VectorXd::Zero(optimum.x.size())).first->second;
  };
  for (std::size_t i = 0; i < data.index.size(); ++i) {
    of_block(block_in_time(plan.data(), data.index[i])).head(design.size()) -=
        each.row(static_cast<Eigen::Index>(i));
  }
  if (!design.rate.empty()) {
    for (const auto& [block, move] : fit_rate(plan, design.centre).moves)
      of_block(block).tail(design.rate_size()) = move;
  }
  return [&optimum, moves = std::move(moves)](const Functional& f) {
    const Coordinates slopes = gradient_in_errors(optimum, f);
    double squares = 0;
    double fourths = 0;
    for (const auto& block : moves) {
      const double own = square(slopes.dot(block.second));
      squares += own;
      fourths += square(own);
    }
    // About so many blocks decide the variance. It is then unsure, as in Student's law, and too
    // low, since they have drawn the estimate to themselves. bench/results/changes.py checks the
    // factor.
    const double freedom = std::max(square(squares) / fourths, 2.0);
    const double widening = std::sqrt(squares) * (1 + 2 / freedom);
    return widening > 1 ? widening : 1;
  };
}

}  // namespace tailwise::detail
