#include "blend/component.hpp"

#include <algorithm>
#include <array>

namespace tailwise::detail {
namespace {

constexpr Eigen::Index kMostCells = 256;  // enough for a trillion values
using Cells = Eigen::Array<double, Eigen::Dynamic, 1, 0, kMostCells, 1>;

/// Shape's parameters.
using Point = Vector<2>;

double median_excess(const std::vector<Edge>& edges, std::size_t edge) {
  std::size_t half = edge - 1;
  while (half > 0 && 2 * edges[half].rank > 1.13 * edges[edge].rank) --half;
  return (edges[half].value - edges[edge].value) * kLog2 /
         std::log(edges[edge].rank / edges[half].rank);
}

void add_normal_prior(Local<2>& prior, int index, double deviation, double spread) {
  prior.value += square(deviation / spread) / 2 + std::log(spread * std::sqrt(2 * kPi));
  prior.gradient[index] = deviation / square(spread);
  prior.hessian(index, index) = 1 / square(spread);
}

/// Minus the log posterior of one family on the cells above a threshold.
class Posterior {
 public:
  Posterior(const Family& family, const Outline& outline, std::size_t edge, double zero)
      : family_(family),
        n_(static_cast<double>(outline.n)),
        total_(outline.edges[edge].rank),
        anchor_{outline.edges[edge].value, std::log(n_ / total_),
                median_excess(outline.edges, edge), outline.edges[0].value, zero} {
    const auto cells = static_cast<Eigen::Index>(edge) + 1;
    excess_ = log_excess_ = count_ = Cells::Zero(cells);
    for (Eigen::Index i = 0; i < cells; ++i) {
      const auto at = static_cast<std::size_t>(i);
      const Edge& here = outline.edges[at];
      excess_[i] = here.value - anchor_.threshold;
      if (family.takes_logs())
        log_excess_[i] = log_ratio(here.value - zero, anchor_.threshold - zero);
      count_[i] = here.rank - (i > 0 ? outline.edges[at - 1].rank : 0);
    }
    observed_ = count_ / total_;
  }

  const Anchor& anchor() const { return anchor_; }

  // Fisher scoring: the Hessian is the outer product of the cells' scores, weighted between the
  // counts seen and expected. The scores come from differences, so that a family need only give
  // its survival function.
  template <int N>
  bool evaluate(const Point& x, const std::array<int, N>& free, Local<N>& out) const {
    constexpr double kStep = 1e-6;
    const Cells here = probabilities(x);
    const Local<2> prior = minus_log_prior(x);
    out = {(count_ * (observed_ / here).unaryExpr([](double r) { return std::log(r); })).sum() +
               prior.value,
           prior.gradient(free), prior.hessian(free, free)};
    if (!std::isfinite(out.value)) return false;
    std::array<Cells, N> scores;
    for (std::size_t i = 0; i < free.size(); ++i) {
      const auto row = static_cast<int>(i);
      scores[i] = (probabilities(x + kStep * Point::Unit(free[i])) - here) / (kStep * here);
      out.gradient[row] -= (count_ * scores[i]).sum();
      for (int column = 0; column <= row; ++column) {
        out.hessian(row, column) +=
            ((count_ + total_ * here) / 2 * scores[i] * scores[static_cast<std::size_t>(column)])
                .sum();
        out.hessian(column, row) = out.hessian(row, column);
      }
    }
    return true;
  }

  // The prior on the log of the scale is flat in every family, so its height cancels.
  Local<2> minus_log_prior(const Point& x) const {
    Local<2> prior;
    if (family_.has_shape())
      add_normal_prior(prior, 1, x[1] - family_.shape_mean, family_.shape_spread);
    if (!family_.is_cut()) return prior;
    // x[0] + start is about minus the log odds of the share cut off. This broad prior only keeps
    // the search in range; cut_prior gives the rest.
    const double z = x[0] + anchor_.start - 2;
    const double slope = std::tanh(z / 2);
    prior.value += (softplus(z) + softplus(-z)) / 2 + std::log(kPi);
    prior.gradient[0] = slope / 2;
    prior.hessian(0, 0) = (1 - slope * slope) / 4;
    // The flat prior on the log range is gap / (1 + gap) in x[1]. The top cell, counted as a half,
    // already brings the square root of that.
    const double share = 1 / (1 + std::exp(-x[1]));
    prior.value -= std::log(share) / 2;
    prior.gradient[1] = -(1 - share) / 2;
    prior.hessian(1, 1) = share * (1 - share) / 2;
    return prior;
  }

  /// Makes the prior about flat in the share cut off down to 1%, and falling below that. It is
  /// small once the cut would have removed fewer than four values: by chance, one clean sample in
  /// fifty lacks that many at its top.
  double cut_prior(const Point& x) const {
    const double log_odds = -(x[0] + anchor_.start);
    const double shortfall = softplus(6 * (std::log(3.8 / n_) - log_odds)) / 6;
    return 0.42 * log_odds + std::min(log_odds + 4.8, 0.0) - 4 * shortfall - softplus(-x[1]) / 2;
  }

 private:
  Cells probabilities(const Point& x) const {
    constexpr double kDeep = 500;  // beyond it depths are squeezed, so as not to underflow
    const Shape shape(family_, anchor_, x);
    Cells cells(count_.size());
    double above = 0;
    for (Eigen::Index i = 0; i < cells.size(); ++i) {
      const double depth = shape.relative_depth(excess_[i], log_excess_[i]);
      const double survival =
          std::exp(depth < kDeep ? -depth : -kDeep - 10 * std::log1p((depth - kDeep) / 10));
      cells[i] = survival - above;
      above = survival;
    }
    return cells;
  }

  const Family& family_;
  double n_, total_;
  Anchor anchor_;
  Cells excess_, log_excess_, count_, observed_;
};

/// Searches the coordinates in `free`, and fills in what follows from the mode.
template <int N>
bool find_mode(const Posterior& posterior, const std::array<int, N>& free, const Search<2>& search,
               Point& x, Component& component) {
  const auto problem = [&](const Vector<N>& part, Local<N>& out) {
    x(free) = part;
    return posterior.evaluate<N>(x, free, out);
  };
  const Solution<N> found = minimise<N>(
      problem, x(free),
      {search.lower(free), search.upper(free), search.longest_step, search.tolerance, -1, 40});
  if (found.status != Status::ok) return false;
  x(free) = found.x;
  Matrix<2> covariance = Matrix<2>::Zero();
  covariance(free, free) = Matrix<N>(found.local.hessian.inverse());
  component.anchor = posterior.anchor();
  component.x = x;
  component.covariance = covariance;
  component.deviance = 2 * (found.local.value - posterior.minus_log_prior(x).value);
  // Laplace's approximation.
  component.weight = -found.local.value +
                     (N * std::log(2 * kPi) - std::log(found.local.hessian.determinant())) / 2;
  return std::isfinite(component.weight);
}

}  // namespace

std::optional<Component> fit_component(std::size_t family, const Outline& outline, std::size_t edge,
                                       double zero, const Component* nearby) {
  const Family& kind = families()[family];
  if (kind.takes_logs() && !(outline.edges[edge].value > zero)) return std::nullopt;
  const Posterior posterior(kind, outline, edge, zero);
  const bool two = kind.has_shape() || kind.is_cut();

  Point x(0, 0);
  Search<2> search{{-12, -3}, {12, 30}, two ? 0.5 : 1, 2e-3};
  if (kind.has_shape()) {
    // A negative shape might put the largest value out of reach.
    x[1] = std::max(nearby != nullptr ? nearby->x[1] : kind.shape_mean, 0.0);
  } else if (kind.is_cut()) {
    x << 2, -2;
    if (nearby != nullptr) {
      x = nearby->x + Vector<2>(nearby->anchor.start - posterior.anchor().start, 0);
    }
    search = {{kind.reference.power_tail ? -30 : kLeastRate, -25}, {40, 3}, 2, 1e-2};
  }

  Component component{family, edge, {}, {}, {}, 0, 0};
  const bool found = two ? find_mode<2>(posterior, {0, 1}, search, x, component)
                         : find_mode<1>(posterior, {0}, search, x, component);
  if (!found) return std::nullopt;
  component.weight += kind.log_prior + (kind.is_cut() ? posterior.cut_prior(x) : 0);
  return component;
}

}  // namespace tailwise::detail
