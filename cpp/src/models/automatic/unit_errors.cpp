#include <algorithm>
#include <array>
#include <numeric>

#include "models/automatic/screening.hpp"
#include "support/numerics/newton.hpp"

namespace tailwise::detail {
namespace {

constexpr double kUsualLogShare = -4.6;  // one row in a hundred
constexpr double kLogOdds = -2.5;        // of there being unit errors by a given factor

/// The top quarter of the values, in cells that narrow towards the top. The columns are those of
/// UnitCells, and `edge` has the lower edges themselves.
struct Cells {
  explicit Cells(const Top& all);
  std::size_t size() const { return edge.size(); }

  Buffer<double> edge, past, count, landing;
};

Cells::Cells(const Top& all) {
  constexpr std::size_t kUsualCells = 48;
  const double origin = all[all.n / 2];
  const std::size_t deepest = all.start_of_ties(all.n / 2) / 2;
  edge.reserve(kUsualCells);
  count.reserve(kUsualCells);
  for (std::size_t above = 0, rank = 1; rank <= deepest;
       rank = std::max(above + 1, above * 4 / 3)) {
    // A cell is narrow in value too, so that it never spans the gap below a crowd of unit errors.
    const double least = origin + 0.7 * (all[above] - origin);
    const std::size_t near = all[rank - 1] > least ? rank : all.first(rank).count_above(least);
    const std::size_t end = all.end_of_ties(std::max(near, above + 1) - 1);
    if (!(all[end] > origin)) break;
    edge.push_back(all[end - 1] / 2 + all[end] / 2);
    count.push_back(static_cast<double>(end - above));
    above = end;
  }
  past.resize(size());
  landing.assign(size(), 0);
  for (std::size_t i = 0; i < size(); ++i)
    past[i] = (edge[i] - edge.back()) / (edge.back() - origin);
}

/// Minus the log posterior of the counts. With y = log(1 + past / (1 + exp(x[2]))), the sound rows'
/// depth is box_cox(x[1], y) exp(-x[0]): generalized Pareto at x[1] = 0, exponential at 1, and
/// like the normal at 2. x[3] is the log of the share of unit errors.
class Posterior {
 public:
  explicit Posterior(const Cells& cells)
      : cells_{cells.past.data(), cells.count.data(), cells.landing.data(), cells.size()},
        total_(std::accumulate(cells.count.begin(), cells.count.end(), 0.0)),
        landing_(std::accumulate(cells.landing.begin(), cells.landing.end(), 0.0)) {}

  template <int N>
  bool operator()(const Vector<N>& x, Local<N>& out, double* chances = nullptr) const {
    const double share = N > 3 ? std::exp(x[N - 1]) : 0;
    const double landed = share * landing_;
    std::array<double, kUnitParts> sums;  // NOLINT(*-member-init)
    kernels().unit_errors(
        cells_, {std::exp(-x[0]), x[1], 1 + std::exp(x[2]), share, total_ - landed, landed},
        sums.data(), chances);
    out.value = sums[0];
    const double* second = &sums[5];
    for (int i = 0; i < N; ++i) {
      const double off = i == 0 ? 0 : x[i] - (i == 1 ? 0.3 : i == 2 ? 0 : kUsualLogShare);
      out.value += off * off / 2;
      out.gradient[i] = sums[static_cast<std::size_t>(i) + 1] + off;
      for (int j = 0; j <= i; ++j) out.hessian(i, j) = out.hessian(j, i) = *second++;
      out.hessian(i, i) += i == 0 ? 0 : 1;
    }
    return true;
  }

 private:
  UnitCells cells_;
  double total_, landing_;
};

/// Laplace's approximation; the priors' constants cancel against its own.
template <int N>
double evidence(const Solution<N>& found) {
  return -found.local.value - std::log(found.local.hessian.determinant()) / 2;
}

void name_rows(const Cells& cells, const Vector<4>& x, UnitErrors& unit_errors) {
  Buffer<double> chances(cells.size());
  Local<4> unused;
  Posterior{cells}(x, unused, chances.data());
  std::size_t first = 0;
  double owed = 0.5;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const double chance = chances[i];
    const auto count = static_cast<std::size_t>(cells.count[i]);
    if (unit_errors.evident == first && chance > 0.9) unit_errors.evident += count;
    if (unit_errors.likely == first && chance > 0.5) unit_errors.likely += count;
    const bool none = unit_errors.evident <= first && owed + chance * cells.count[i] < 1;
    if (none) owed += chance * cells.count[i];
    for (std::size_t j = first; !none && j < first + count; ++j) {
      owed += j < unit_errors.evident ? 1 : chance;
      if (owed < 1) continue;
      unit_errors.ranks.push_back(j);
      --owed;
    }
    first += count;
  }
}

}  // namespace

UnitErrors find_unit_errors(const Top& all, std::size_t absurd) {
  // Had a typical row slipped, it would be in the sample.
  const double typical = all[all.n / 2] > 0 ? all[all.n / 2] : all[all.count_above(0) / 2];
  if (!(typical > 0 && 6 * typical < all[0] && all[0] < 1e300)) return {};
  Cells cells(all);
  if (cells.size() < 7) return {};
  const std::size_t inner = cells.size() - 4;
  const double slope = std::log1p(cells.past[inner] / 2) /
                       std::log(static_cast<double>(all.count_above(cells.edge.back())) /
                                static_cast<double>(all.count_above(cells.edge[inner])));
  const double start = std::log(slope);
  const Solution<3> plain =
      minimise<3>(Posterior(cells), {start, 0, 0}, {{-15, -4, -6}, {6, 8, 6}, 0.7, 2e-2, 0, 40});
  const double without = evidence(plain);

  const auto solve = [&] {
    return minimise<4>(Posterior(cells), {start, 0.3, 0, kUsualLogShare},
                       {{-15, -4, -6, -14}, {6, 8, 6, -2.3}, 0.7, 3e-2, 0, 40});
  };

  UnitErrors best;
  for (const double factor : {10.0, 100.0, 1000.0}) {
    if (0.6 * factor * typical > all[0]) break;
    std::size_t before = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::size_t through =
          before < all.size ? all.count_above(cells.edge[i] / factor) : before;
      cells.landing[i] = static_cast<double>(through - before) + 0.1;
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
    name_rows(cells, found.x, best);
    // If most of them hide among the sound rows, they look just like a tail that steepens.
    const bool outliers = static_cast<double>(best.evident) >=
                          std::max(3.0, 0.6 * best.share * static_cast<double>(all.n));
    best.sure = outliers && log_odds > (factor == 10 ? 12 : 5) && misfit < 2.5;
    if (!best.sure || absurd == 0) continue;
    // Absurd values may only resemble unit errors. Then none hides below them, and none is to be
    // removed.
    for (std::size_t i = 0; i < cells.size(); ++i)
      cells.landing[i] = cells.edge[i] < all[absurd] ? 0.1 : cells.landing[i];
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
