#include <algorithm>

#include "models/automatic/screening.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {
namespace {

constexpr double kUsualLogShare = -4.6;  // one row in a hundred
constexpr double kLogOdds = -2.5;        // of there being unit errors by a given factor

/// The top quarter of the values, in cells that narrow towards the top.
struct Cell {
  double value;  // at its lower edge
  double past;   // how far that is past the lowest edge, over its distance from the median
  double count;
  double landing;  // how many values would be in it if every row had slipped
};

std::vector<Cell> cells_of(const Top& all) {
  const double origin = all[all.n / 2];
  const std::size_t deepest = all.count_above(origin) / 2;
  std::vector<Cell> cells;
  cells.reserve(48);
  for (std::size_t above = 0, rank = 1; rank <= deepest;
       rank = std::max(above + 1, above * 4 / 3)) {
    // A cell is narrow in value too, so that it never spans the gap below a crowd of unit errors.
    const double least = origin + 0.7 * (all[above] - origin);
    const std::size_t near = all[rank - 1] > least ? rank : all.count_above(least);
    const std::size_t end = all.end_of_ties(std::max(near, above + 1) - 1);
    if (!(all[end] > origin)) break;
    const double edge = all[end - 1] / 2 + all[end] / 2;
    cells.push_back({edge, edge, static_cast<double>(end - above), 0});
    above = end;
  }
  for (Cell& cell : cells)
    cell.past = (cell.value - cells.back().value) / (cells.back().value - origin);
  return cells;
}

/// Minus the log posterior of the counts. With y = log(1 + past / (1 + exp(x[2]))), the sound rows'
/// depth is box_cox(x[1], y) exp(-x[0]): generalized Pareto at x[1] = 0, exponential at 1, and
/// like the normal at 2. x[3] is the log of the share of unit errors.
class Posterior {
 public:
  explicit Posterior(const std::vector<Cell>& cells) : cells_(cells), work_(5 * cells.size()) {
    for (const Cell& cell : cells) total_ += cell.count;
  }

  template <int N>
  bool operator()(const Vector<N>& x, Local<N>& out) const {
    out = {};
    double* const ratios = work_.data() + 4 * cells_.size();
    double* ratio = ratios;
    each<N>(x, [&](const Cell& cell, double sound, double in_wrong_unit, const Vector<N>& slopes) {
      const double mean = sound + in_wrong_unit + 1e-100;
      const double inverse = 1 / mean;
      const Vector<N> relative = inverse * slopes;
      *ratio++ = cell.count * inverse;
      out.value += mean - cell.count;
      out.gradient += (mean - cell.count) * relative;
      out.hessian += ((cell.count + mean) / 2 * relative) * relative.transpose();
    });
    if (!(*std::min_element(ratios, ratio) > 0)) return false;
    kernels().logs(ratios, cells_.size());
    for (std::size_t i = 0; i < cells_.size(); ++i) out.value += cells_[i].count * ratios[i];
    for (int i = 1; i < N; ++i) {
      const double off = x[i] - (i == 1 ? 0.3 : i == 2 ? 0 : kUsualLogShare);
      out.value += off * off / 2;
      out.gradient[i] += off;
      out.hessian(i, i) += 1;
    }
    return true;
  }

  /// visit(cell, the sound rows expected in it, the unit errors, the derivatives of their sum).
  template <int N, class Visit>
  void each(const Vector<N>& x, const Visit& visit) const {
    const double share = N > 3 ? std::exp(x[N - 1]) : 0;
    double landed = 0;
    for (const Cell& cell : cells_) landed += share * cell.landing;
    const double sound = total_ - landed;
    const double rate = std::exp(-x[0]);
    const double scale = 1 + std::exp(x[2]);
    const bool straight = std::abs(x[1]) < 1e-100;
    const double unbend = straight ? 1 : 1 / x[1];
    const std::size_t size = cells_.size();
    double* const ys = work_.data();
    double* const bents = ys + size;
    double* const beyond = bents + size;
    double* const shifts = beyond + size;
    for (std::size_t i = 0; i < size; ++i) ys[i] = cells_[i].past * (1 / scale);
    for (std::size_t i = 0; i < size; ++i) shifts[i] = ys[i] / (1 + ys[i]) * (1 / scale - 1);
    kernels().log1ps(ys, size);
    for (std::size_t i = 0; i < size; ++i) bents[i] = straight ? ys[i] : x[1] * ys[i];
    if (!straight) kernels().expm1s(bents, size);
    for (std::size_t i = 0; i < size; ++i) {
      bents[i] *= unbend;
      beyond[i] = -rate * bents[i];
    }
    kernels().exps(beyond, size);
    Vector<4> above = Vector<4>::Zero();  // the survival function's derivatives, and then itself
    for (std::size_t i = 0; i < size; ++i) {
      const Cell& cell = cells_[i];
      const double y = ys[i];
      const double bent = bents[i];
      const double steep = 1 + x[1] * bent;
      const double by_bend = std::abs(x[1] * y) < 1e-4 ? y * y / 2 : (y * steep - bent) * unbend;
      Vector<4> here = Vector<4>::Zero();
      if (rate * bent < 200)
        here = beyond[i] * Vector<4>(rate * bent, -rate * by_bend, -rate * steep * shifts[i], 1);
      const double inside = here[3] - above[3];
      Vector<4> slopes = sound * (here - above);
      slopes[3] = share * cell.landing - landed * inside;
      visit(cell, sound * inside, share * cell.landing, slopes.head<N>());
      above = here;
    }
  }

 private:
  const std::vector<Cell>& cells_;
  double total_ = 0;
  mutable Buffer<double> work_;
};

/// Laplace's approximation; the priors' constants cancel against its own.
template <int N>
double evidence(const Solution<N>& found) {
  return -found.local.value - std::log(found.local.hessian.determinant()) / 2;
}

void name_rows(const Posterior& posterior, const Vector<4>& x, UnitErrors& unit_errors) {
  std::size_t first = 0;
  double owed = 0.5;
  posterior.each<4>(
      x, [&](const Cell& cell, double sound, double in_wrong_unit, const Vector<4>& /*slopes*/) {
        const double chance = in_wrong_unit / (sound + in_wrong_unit + 1e-100);
        const auto count = static_cast<std::size_t>(cell.count);
        if (unit_errors.evident == first && chance > 0.9) unit_errors.evident += count;
        if (unit_errors.likely == first && chance > 0.5) unit_errors.likely += count;
        for (std::size_t j = first; j < first + count; ++j) {
          owed += j < unit_errors.evident ? 1 : chance;
          if (owed < 1) continue;
          unit_errors.ranks.push_back(j);
          --owed;
        }
        first += count;
      });
}

}  // namespace

UnitErrors find_unit_errors(const Top& all, std::size_t absurd) {
  // Had a typical row slipped, it would be in the sample.
  const double typical = all[all.n / 2] > 0 ? all[all.n / 2] : all[all.count_above(0) / 2];
  if (!(typical > 0 && 6 * typical < all[0] && all[0] < 1e300)) return {};
  std::vector<Cell> cells = cells_of(all);
  if (cells.size() < 7) return {};
  const Posterior posterior(cells);
  const Cell& inner = cells[cells.size() - 4];
  const double slope = std::log1p(inner.past / 2) /
                       std::log(static_cast<double>(all.count_above(cells.back().value)) /
                                static_cast<double>(all.count_above(inner.value)));
  const double start = std::log(slope);
  const Solution<3> plain =
      minimise<3>(posterior, {start, 0, 0}, {{-15, -4, -6}, {6, 8, 6}, 0.7, 2e-2, 0, 40});
  const double without = evidence(plain);

  const auto solve = [&] {
    return minimise<4>(posterior, {start, 0.3, 0, kUsualLogShare},
                       {{-15, -4, -6, -14}, {6, 8, 6, -2.3}, 0.7, 3e-2, 0, 40});
  };

  UnitErrors best;
  for (const double factor : {10.0, 100.0, 1000.0}) {
    if (0.6 * factor * typical > all[0]) break;
    std::size_t before = 0;
    for (Cell& cell : cells) {
      const std::size_t through = all.count_above(cell.value / factor);
      cell.landing = static_cast<double>(through - before) + 0.1;
      before = through;
    }
    const Solution<4> found = solve();
    if (found.status != Status::ok) continue;
    // Real tails have bumps of their own. The less the unit errors explain, the less they prove.
    const auto freedom = static_cast<double>(cells.size() - 3);
    const double misfit = std::max(1.0, 2 * found.local.value / freedom);
    const double gain = evidence(found) - without;
    const double log_odds = std::min(gain, gain / misfit) + kLogOdds;
    // Faint signs count only if they are of a few rows, and leave nothing unexplained.
    if (log_odds < 5 && (misfit > 1.5 || found.x[3] > std::log(0.025))) continue;
    if (!(log_odds > std::max(best.log_odds, -3.0))) continue;
    best = {factor, std::exp(found.x[3]), log_odds};
    name_rows(posterior, found.x, best);
    // If most of them hide among the sound rows, they look just like a tail that steepens.
    const bool outliers = static_cast<double>(best.evident) >=
                          std::max(3.0, 0.6 * best.share * static_cast<double>(all.n));
    best.sure = outliers && log_odds > (factor == 10 ? 12 : 5) && misfit < 2.5;
    if (!best.sure || absurd == 0) continue;
    // Absurd values may only resemble unit errors. Then none hides below them, and none is to be
    // removed.
    for (Cell& cell : cells) cell.landing = cell.value < all[absurd] ? 0.1 : cell.landing;
    const Solution<4> alone = solve();
    best.sure = alone.status != Status::ok || evidence(found) > evidence(alone) + 1;
  }
  return best;
}

Top without_unit_errors(const Top& all, const UnitErrors& unit_errors) {
  Top left = Ranks::of(unit_errors.ranks).taken_from(all);
  // UnitErrors that stayed below the tail are missing from it as well.
  const auto rows = static_cast<std::size_t>(unit_errors.share * static_cast<double>(all.n));
  left.n = std::max(all.n - std::max(rows, unit_errors.ranks.size()), left.size);
  left.spare = 0;
  return left;
}

}  // namespace tailwise::detail
