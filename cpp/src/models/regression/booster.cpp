#include "models/regression/booster.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail::regression {
namespace {

// These were chosen on the tables of bench/models/row_levels.py that are not held out.
constexpr double kRate = 0.2;
constexpr std::size_t kMostRounds = 64;
/// It stops after so many rounds that have not added this share to the gain.
constexpr std::size_t kPatience = 7;
constexpr double kLeastGain = 0.001;
constexpr double kFewestInLeaf = 12;
constexpr double kFewestInCategory = 5;
/// A category's share of rows that pass is shrunk as if it had so many ordinary rows more.
constexpr double kCategoryPrior = 10;
/// A leaf's quantile is read from at most twice so many of its rows.
constexpr std::size_t kForQuantile = 128;
/// The ensembles grow so many trees between one look at their gains and the next.
constexpr std::size_t kRoundsAtOnce = 4;

/// How many rows there are, in the upper half, and how many of them pass their level.
using Tally = std::uint64_t;
constexpr Tally kOneRow = Tally{1} << 32U;
double rows_in(Tally tally) { return static_cast<std::int32_t>(tally >> 32U); }
double passing(Tally tally) { return static_cast<std::int32_t>(tally); }

struct Split {
  double gain = 0;
  std::size_t predictor = 0;
  /// The bins that go to the new leaf.
  std::array<std::uint8_t, 256> moved{};
};

struct Tree {
  std::array<double, Booster::kLeaves> leaves{};
  /// For the bins of all the predictors: as in Booster.
  std::vector<std::uint8_t> open;
  /// The predictors that it splits by.
  std::set<std::size_t> used{};
};

/// What the ensembles share.
struct Learning {
  const std::vector<Predictor>& predictors;
  const BinnedRows& rows;
  const Numbers& y;
  double probability;
  /// Where each predictor's bins begin among all, and last how many there are.
  std::vector<std::size_t> offsets{0};
  /// Row by row, its bins among all.
  std::vector<std::uint32_t> bins{};
};

/// Grows one ensemble.
class Grower {
 public:
  Grower(const Learning& data, const Folds& folds, std::size_t ensemble, double start)
      : data_(data), residuals_(data.y), tallies_(data.y.size()), root_(data.offsets.back()) {
    for (double& residual : residuals_) residual -= start;
    for (const Span& fold : folds) {
      if (fold.fold % Booster::kEnsembles == ensemble) {
        left_out_.push_back(fold);
        continue;
      }
      for (std::size_t row = fold.begin; row < fold.end; ++row)
        used_.push_back(static_cast<std::uint32_t>(row));
    }
  }

  std::vector<Tree> trees;
  /// How much each tree took off the quantile loss of the rows left out.
  Numbers gains;

  void grow() {
    // Few rows change sides from one tree to the next, so the root's histogram is only amended.
    for (const std::uint32_t row : used_) {
      const Tally now = kOneRow + (residuals_[row] > 0 ? 1 : 0);
      if (now != tallies_[row]) count(row, now - tallies_[row], root_);
      tallies_[row] = now;
    }
    order_ = used_;
    Tree tree{{}, std::vector<std::uint8_t>(root_.size(), 1)};
    leaves_[0].begin = 0;
    leaves_[0].end = order_.size();
    leaves_[0].histogram = root_;
    leaves_[0].split = best_split(root_);
    std::size_t size = 1;
    for (; size < Booster::kLeaves; ++size) {
      const auto by_gain = [](const Leaf& a, const Leaf& b) { return a.split.gain < b.split.gain; };
      const auto best = static_cast<std::size_t>(
          std::max_element(leaves_.data(), leaves_.data() + size, by_gain) - leaves_.data());
      if (!(leaves_[best].split.gain > 0)) break;
      mark(tree, leaves_[best].split, best, size);
      divide(leaves_[best], leaves_[size], size + 1 < Booster::kLeaves);
    }
    for (std::size_t i = 0; i < size; ++i) tree.leaves[i] = settle(leaves_[i]);
    gains.push_back(0);
    for (const Span& fold : left_out_) gains.back() += try_out(tree, fold);
    trees.push_back(std::move(tree));
  }

 private:
  using Histogram = std::vector<Tally>;
  struct Leaf {
    /// Its rows in `order_`.
    std::size_t begin = 0, end = 0;
    Histogram histogram;
    Split split;
  };

  void count(std::size_t row, Tally tally, Histogram& histogram) const {
    const std::size_t width = data_.predictors.size();
    const std::uint32_t* bins = &data_.bins[row * width];
    Tally* sums = histogram.data();
#pragma GCC unroll 4
    for (std::size_t j = 0; j < width; ++j) sums[bins[j]] += tally;
  }

  /// Tries each cut of the bins in this order. Those that are not listed stay with the larger side.
  static void try_cuts(const Tally* sums, Tally all, const std::uint8_t* order, std::size_t size,
                       std::size_t predictor, Split& best) {
    const double rows = rows_in(all);
    const double share = passing(all) / rows;
    double bar = best.gain / rows;
    std::size_t cut = size;
    Tally before = 0;
    double moved_rows = 0;
    for (std::size_t i = 0; i < size; ++i) {
      before += sums[order[i]];
      const double own = rows_in(before);
      const double spread = own * (rows - own);
      const double excess = square(passing(before) - share * own);
      if (excess <= bar * spread || std::min(own, rows - own) < kFewestInLeaf) continue;
      bar = excess / spread;
      cut = i;
      moved_rows = own;
    }
    if (cut == size) return;
    best.gain = bar * rows;
    best.predictor = predictor;
    best.moved.fill(0);
    for (std::size_t i = 0; i < size; ++i)
      best.moved[order[i]] = (i <= cut) == (2 * moved_rows < rows) ? 1 : 0;
  }

  /// The smaller side is the one that moves.
  Split best_split(const Histogram& histogram) const {
    const Tally all =
        std::accumulate(histogram.data(), histogram.data() + data_.offsets[1], Tally{0});
    Split best;
    if (rows_in(all) < 2 * kFewestInLeaf) return best;
    static const auto rising = [] {
      std::array<std::uint8_t, 256> bins{};
      std::iota(bins.begin(), bins.end(), 0);
      return bins;
    }();
    for (std::size_t j = 0; j < data_.predictors.size(); ++j) {
      const Tally* sums = &histogram[data_.offsets[j]];
      const std::size_t bins = data_.offsets[j + 1] - data_.offsets[j];
      std::array<std::uint8_t, 256> order = rising;
      std::uint8_t* const first = order.data();
      if (data_.predictors[j].part == Predictor::Part::category) {
        const double share = passing(all) / rows_in(all);
        const auto lean = [&](std::uint8_t bin) {
          return (passing(sums[bin]) - share * rows_in(sums[bin])) /
                 (rows_in(sums[bin]) + kCategoryPrior);
        };
        std::uint8_t* const end = std::remove_if(first, first + bins, [&](std::uint8_t bin) {
          return rows_in(sums[bin]) < kFewestInCategory;
        });
        std::stable_sort(first, end,
                         [&](std::uint8_t a, std::uint8_t b) { return lean(a) < lean(b); });
        try_cuts(sums, all, first, static_cast<std::size_t>(end - first), j, best);
        continue;
      }
      const bool has_missing = sums[bins - 1] > 0;
      try_cuts(sums, all, first, has_missing ? bins : bins - 1, j, best);
      if (!has_missing) continue;
      std::rotate(first, first + bins - 1, first + bins);
      try_cuts(sums, all, first, bins, j, best);
    }
    return best;
  }

  void mark(Tree& tree, const Split& split, std::size_t from, std::size_t to) const {
    for (std::uint8_t& open : tree.open) open |= ((open >> from) & 1U) << to;
    tree.used.insert(split.predictor);
    const std::size_t first = data_.offsets[split.predictor];
    for (std::size_t bin = first; bin < data_.offsets[split.predictor + 1]; ++bin)
      tree.open[bin] &= ~(1U << (split.moved[bin - first] != 0 ? from : to));
  }

  void divide(Leaf& old, Leaf& fresh, bool goes_on) {
    const std::uint8_t* bins = data_.rows[old.split.predictor].bin.data();
    spare_.resize(order_.size());
    std::size_t stay = old.begin;
    std::size_t moved = 0;
    for (std::size_t i = old.begin; i < old.end; ++i) {
      const std::uint32_t row = order_[i];
      const std::size_t goes = old.split.moved[bins[row]];
      order_[stay] = spare_[moved] = row;
      stay += 1 - goes;
      moved += goes;
    }
    std::copy_n(spare_.data(), moved, order_.data() + stay);
    fresh.end = old.end;
    fresh.begin = old.end = stay;
    if (!goes_on) return;
    fresh.histogram.assign(root_.size(), 0);
    for (std::size_t i = 0; i < moved; ++i) count(spare_[i], tallies_[spare_[i]], fresh.histogram);
    for (std::size_t bin = 0; bin < root_.size(); ++bin) old.histogram[bin] -= fresh.histogram[bin];
    old.split = best_split(old.histogram);
    fresh.split = best_split(fresh.histogram);
  }

  /// Moves the leaf's rows towards their quantile, and returns by how much.
  double settle(const Leaf& leaf) {
    const std::size_t step = std::max<std::size_t>((leaf.end - leaf.begin) / kForQuantile, 1);
    some_.clear();
    for (std::size_t i = leaf.begin + trees.size() % step; i < leaf.end; i += step)
      some_.push_back(-residuals_[order_[i]]);
    const auto rank =
        static_cast<std::size_t>((1 - data_.probability) * static_cast<double>(some_.size()));
    kernels().sort(some_.data(), some_.size(), rank, rank + 1);
    const double move = -kRate * some_[rank];
    for (std::size_t i = leaf.begin; i < leaf.end; ++i) residuals_[order_[i]] -= move;
    return move;
  }

  double try_out(const Tree& tree, Span fold) {
    const std::size_t size = fold.end - fold.begin;
    open_.assign(size, tree.used.empty() ? 1 : 0xff);
    std::uint8_t* const open = open_.data();
    for (const std::size_t j : tree.used) {
      const std::uint8_t* bins = data_.rows[j].bin.data() + fold.begin;
      const std::uint8_t* own = &tree.open[data_.offsets[j]];
      for (std::size_t i = 0; i < size; ++i) open[i] &= own[bins[i]];
    }
    double gain = 0;
    for (std::size_t i = 0; i < size; ++i) {
      const double move = tree.leaves[__builtin_ctz(open[i])];
      gain += loss_saved(residuals_[fold.begin + i], move, data_.probability);
      residuals_[fold.begin + i] -= move;
    }
    return gain;
  }

  const Learning& data_;
  Numbers residuals_;
  std::vector<Tally> tallies_;
  Histogram root_;
  std::vector<std::uint32_t> used_, order_, spare_;
  std::vector<Span> left_out_;
  std::array<Leaf, Booster::kLeaves> leaves_;
  Numbers some_;
  std::vector<std::uint8_t> open_;
};

}  // namespace

Booster Booster::fit(const std::vector<Predictor>& predictors, const BinnedRows& rows,
                     const Folds& folds, const Numbers& y, double probability,
                     const Execution& execution) {
  Learning data{predictors, rows, y, probability};
  data.bins.resize(y.size() * predictors.size());
  for (std::size_t j = 0; j < predictors.size(); ++j) {
    for (std::size_t row = 0; row < y.size(); ++row)
      data.bins[row * predictors.size() + j] = data.offsets[j] + rows[j].bin[row];
    data.offsets.push_back(data.offsets[j] + predictors[j].bins());
  }
  const double start = quantile_of(y, 1 - probability);
  std::vector<Grower> growers;
  growers.reserve(kEnsembles);
  for (std::size_t i = 0; i < kEnsembles; ++i) growers.emplace_back(data, folds, i, start);
  std::size_t kept = 0;
  double gain = 0;
  double best = 0;
  for (std::size_t round = 0; round < std::min(kMostRounds, kept + kPatience); ++round) {
    if (round % kRoundsAtOnce == 0) {
      poll_interrupt();
      parallel_for(kEnsembles, execution, [&](std::size_t i, const Checkpoint& checkpoint) {
        for (std::size_t more = 0; more < kRoundsAtOnce; ++more, checkpoint()) growers[i].grow();
      });
    }
    for (const Grower& one : growers) gain += one.gains[round];
    if (gain <= best * (1 + kLeastGain)) continue;
    best = gain;
    kept = round + 1;
  }
  // The kernel takes whole groups of trees, and one with no leaves adds nothing.
  const std::size_t padded = (kept + kTreesAtOnce - 1) / kTreesAtOnce * kTreesAtOnce;
  for (Grower& one : growers) {
    one.trees.resize(kept);
    one.trees.resize(padded, {{}, std::vector<std::uint8_t>(data.offsets.back(), 1)});
  }
  kept = padded;
  Booster made;
  made.open_.resize(predictors.size());
  made.leaves_.resize(kEnsembles * kept * kLeaves);
  for (std::size_t i = 0; i < made.trees(); ++i) {
    float* own = &made.leaves_[(i - i % kTreesAtOnce) * kLeaves + i % kTreesAtOnce];
    for (std::size_t leaf = 0; leaf < kLeaves; ++leaf)
      own[leaf * kTreesAtOnce] = static_cast<float>(growers[i / kept].trees[i % kept].leaves[leaf]);
  }
  for (std::size_t j = 0; j < predictors.size(); ++j) {
    for (std::size_t bin = data.offsets[j]; bin < data.offsets[j + 1]; ++bin) {
      for (std::size_t i = 0; i < made.trees(); ++i)
        made.open_[j].push_back(growers[i / kept].trees[i % kept].open[bin]);
    }
  }
  return made;
}

void Booster::predict(const BinnedRows& rows, Span span, Numbers& out) const {
  const bool all = span.fold == kNoFold;
  const std::size_t count = all ? trees() : trees() / kEnsembles;
  const std::size_t first = all ? 0 : span.fold % kEnsembles * count;
  std::vector<const std::uint8_t*> own(open_.size());
  for (std::size_t row = span.begin; row < span.end; ++row) {
    for (std::size_t j = 0; j < own.size(); ++j)
      own[j] = open_[j].data() + rows[j].bin[row] * trees() + first;
    out[row] =
        kernels().sum_of_leaves(own.data(), own.size(), leaves_.data() + first * kLeaves, count) /
        (all ? kEnsembles : 1);
  }
}

}  // namespace tailwise::detail::regression
