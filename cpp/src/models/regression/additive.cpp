#include "models/regression/additive.hpp"

#include <algorithm>
#include <numeric>

#include "support/numerics/parallel.hpp"

namespace tailwise::detail::regression {
namespace {

/// Each is two steps of Fisher scoring and a new choice of the prior variances.
constexpr int kUpdates = 5;
constexpr int kUpdatesToSettle = 3;
/// How many standard errors a pair's score must pass.
constexpr double kPairGate = 3;
/// The prior variances to start from, as shares of the loss's.
constexpr double kMainVariance = 0.1;
constexpr double kPairVariance = 0.03;
/// How far a prediction may go past those that were fitted, as a share of their range.
constexpr double kMargin = 0.05;

/// The effect at the start of each bin, and a zero.
Numbers effect_of(const Basis& basis, const double* coefficients) {
  Numbers table(basis.bins + 1);
  const std::size_t width = basis.width();
  for (std::size_t bin = 0; bin < basis.bins; ++bin)
    table[bin] =
        std::inner_product(coefficients, coefficients + width, &basis.table[bin * width], 0.0);
  return table;
}

void add_effect(const Lookup& lookup, const double* table, const BinnedRows& rows, Span span,
                double* out) {
  lookup.each(rows, span.begin, span.end, [&](std::size_t i, std::size_t bin, double along) {
    out[i] += table[bin] + along * (table[bin + 1] - table[bin]);
  });
}

/// Fisher scoring, between updates of the prior variances.
class Ridge {
 public:
  Ridge(DesignMatrix& design, const Loss& loss)
      : design_(design), loss_(loss), fitted_(design.size()), scores_(fitted_) {
    loss_.score(scores_, settled_);
    take_in_terms();
  }

  /// After the design has been extended.
  void take_in_terms() {
    std::size_t first = 1;
    for (const Basis& basis : design_.bases()) {
      const double share = basis.kind == Basis::Kind::pair ? kPairVariance : kMainVariance;
      for (const std::size_t size : basis.groups) {
        if (first >= coefficients_.size())
          groups_.push_back(
              {first, size, static_cast<std::size_t>(basis.kind), share * loss_.variance});
        first += size;
      }
    }
    coefficients_.resize(design_.width());
    information_ = Symmetric(design_.width());
    for (std::size_t fold = 0; fold < kFolds; ++fold)
      information_.add(design_.gram(fold), loss_.information);
  }

  void settle() {
    settled_ = true;
    loss_.score(scores_ = fitted_, settled_);
  }

  void update(bool last) {
    penalties_.assign(design_.width(), 1e-9);
    for (const Group& group : groups_)
      std::fill_n(&penalties_[group.first], group.size, 1 / group.variance);
    const Cholesky factor(penalised(), !last);
    step(factor);
    step(factor);
    if (!last) choose_variances(factor.inverse_diagonal());
  }

  const Numbers& scores() const { return scores_; }

  Additive finish() const {
    const auto [least, most] = std::minmax_element(fitted_.begin(), fitted_.end());
    const double margin = kMargin * (*most - *least);
    Additive made{{}, {}, *least - margin, *most + margin};
    for (const Basis& basis : design_.bases()) made.effects.push_back({basis.lookup, {}});
    const Numbers left = slope();
    for (std::size_t fold = 0; fold <= kFolds; ++fold) {
      const Numbers own = fold == kNoFold ? coefficients_ : without(design_.folds()[fold], left);
      made.constants.push_back(own[0]);
      const double* next = own.data() + 1;
      for (std::size_t j = 0; j < made.effects.size(); next += design_.bases()[j++].width()) {
        const Numbers table = effect_of(design_.bases()[j], next);
        made.effects[j].table.insert(made.effects[j].table.end(), table.begin(), table.end());
      }
    }
    return made;
  }

 private:
  struct Group {
    std::size_t first, size, kind;
    double variance;
  };

  Symmetric penalised() const {
    Symmetric all = information_;
    for (std::size_t i = 0; i < all.size(); ++i) all(i, i) += penalties_[i] + 1e-8 * all(i, i);
    return all;
  }

  /// The step is cut back while the slope along it has turned sharply.
  void step(const Cholesky& factor) {
    const Numbers slope = this->slope();
    const Numbers direction = factor.solve(slope);
    const Numbers move = design_.times(direction);
    const double rise = dot(slope, direction);
    double length = 1;
    for (int tries = 0;; ++tries) {
      for (std::size_t i = 0; i < move.size(); ++i) scores_[i] = fitted_[i] + length * move[i];
      loss_.score(scores_, settled_);
      double then = dot(move, scores_);
      for (std::size_t i = 0; i < slope.size(); ++i)
        then -= penalties_[i] * (coefficients_[i] + length * direction[i]) * direction[i];
      if (then >= -0.2 * rise || tries == 4) break;
      length *= std::max(rise / (rise - then), 0.2);
    }
    for (std::size_t i = 0; i < move.size(); ++i) fitted_[i] += length * move[i];
    for (std::size_t i = 0; i < slope.size(); ++i) coefficients_[i] += length * direction[i];
  }

  /// A group's sum of squares over its degrees of freedom, drawn towards that of its kind.
  void choose_variances(const Numbers& errors) {
    struct Use {
      double squares = 0, freedom = 0;
    };
    std::vector<Use> uses(groups_.size());
    std::array<Use, 3> kinds{};
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      for (std::size_t i = groups_[g].first; i < groups_[g].first + groups_[g].size; ++i) {
        uses[g].squares += square(coefficients_[i]);
        uses[g].freedom += std::max(1 - errors[i] * penalties_[i], 0.0);
      }
      kinds[groups_[g].kind].squares += uses[g].squares;
      kinds[groups_[g].kind].freedom += uses[g].freedom;
    }
    for (std::size_t g = 0; g < groups_.size(); ++g) {
      const Use& kind = kinds[groups_[g].kind];
      const double pull = std::min(uses[g].freedom, 1.0);
      const double squares = uses[g].squares + pull * kind.squares / (kind.freedom + 1e-6);
      groups_[g].variance =
          std::max(squares / (uses[g].freedom + pull + 1e-9), 1e-7 * loss_.variance);
    }
  }

  /// Of the penalised likelihood.
  Numbers slope() const {
    Numbers all = design_.transpose_times(scores_, 0, design_.size());
    for (std::size_t i = 0; i < all.size(); ++i) all[i] -= penalties_[i] * coefficients_[i];
    return all;
  }

  Numbers without(Span fold, Numbers slope) const {
    Symmetric rest = penalised();
    rest.add(design_.gram(fold.fold), -loss_.information);
    const Numbers own = design_.transpose_times(scores_, fold.begin, fold.end);
    for (std::size_t i = 0; i < own.size(); ++i) slope[i] -= own[i];
    const Numbers step = Cholesky(rest, false).solve(std::move(slope));
    return for_rows(step.size(), [&](std::size_t i) { return coefficients_[i] + step[i]; });
  }

  DesignMatrix& design_;
  const Loss& loss_;
  bool settled_ = false;
  Numbers fitted_, scores_, coefficients_, penalties_;
  std::vector<Group> groups_;
  Symmetric information_;
};

/// By how many standard errors the squared scores of the pair's terms pass what chance gives.
double pair_statistic(const Basis& first, const Basis& second, const BinnedRows& rows,
                      const Numbers& scores) {
  constexpr std::size_t kSide = Lookup::kCoarse;
  std::array<std::array<double, 2>, kSide * kSide> sums{};
  Lookup{first.lookup.predictor, second.lookup.predictor, first.coarse, second.coarse}.each(
      rows, 0, scores.size(), [&](std::size_t i, std::size_t bin, double /*along*/) {
        sums[bin][0] += scores[i];
        sums[bin][1] += square(scores[i]);
      });
  double sum = 0;
  for (const Numbers& a : first.few) {
    std::array<std::array<double, 2>, kSide> across{};
    for (std::size_t bin = 0; bin < sums.size(); ++bin) {
      across[bin % kSide][0] += a[bin / kSide] * sums[bin][0];
      across[bin % kSide][1] += square(a[bin / kSide]) * sums[bin][1];
    }
    for (const Numbers& b : second.few) {
      double score = 0;
      double variance = 1e-300;
      for (std::size_t j = 0; j < kSide; ++j) {
        score += b[j] * across[j][0];
        variance += square(b[j]) * across[j][1];
      }
      sum += score * score / variance;
    }
  }
  const auto count = static_cast<double>(first.few.size() * second.few.size());
  return (sum - count) / std::sqrt(2 * count);
}

std::vector<Basis> likely_pairs(const DesignMatrix& design, const Numbers& scores,
                                std::size_t most) {
  std::vector<const Basis*> able;
  for (const Basis& basis : design.bases()) {
    if (basis.kind == Basis::Kind::main && !basis.few.empty() && most > 0) able.push_back(&basis);
  }
  std::vector<std::tuple<double, std::size_t, std::size_t>> found;
  for (std::size_t i = 0; i < able.size(); ++i) {
    poll_before_pass(i * scores.size());
    for (std::size_t j = 0; j < i; ++j) {
      const double statistic = pair_statistic(*able[i], *able[j], design.rows(), scores);
      if (statistic > kPairGate) found.emplace_back(-statistic, i, j);
    }
  }
  std::sort(found.begin(), found.end());
  found.resize(std::min(found.size(), most));
  std::vector<Basis> pairs;
  pairs.reserve(found.size());
  for (const auto& [statistic, i, j] : found) pairs.push_back(basis_of_pair(*able[i], *able[j]));
  return pairs;
}

}  // namespace

DesignMatrix::DesignMatrix(const BinnedRows& rows, const Folds& folds, Numbers weights,
                           const Execution& execution)
    : rows_(&rows), folds_(folds), weights_(std::move(weights)), execution_(execution) {
  for (double& weight : weights_) weight = std::sqrt(weight);
  weights_.resize(size(), 1.0);
}

void DesignMatrix::extend(const std::vector<Basis>& more) {
  constexpr std::size_t kAtOnce = 32;
  for (const Basis& basis : more) {
    if (basis.width() > 0) bases_.push_back(basis);
    width_ += basis.width();
  }
  const std::size_t known = grams_[0].size();
  if (known == width_) return;
  parallel_for(kFolds, execution_, [&](std::size_t fold, const Checkpoint& checkpoint) {
    Symmetric& gram = grams_[fold] = grams_[fold].grown(width_);
    Numbers block(kAtOnce * gram.stride());
    for (std::size_t begin = folds_[fold].begin; begin < folds_[fold].end; begin += kAtOnce) {
      const std::size_t end = std::min(begin + kAtOnce, folds_[fold].end);
      for (std::size_t i = begin; i < end; ++i) block[(i - begin) * gram.stride()] = weights_[i];
      std::size_t first = 1;
      for (const Basis& basis : bases_) {
        const std::size_t width = basis.width();
        basis.lookup.each(*rows_, begin, end, [&](std::size_t i, std::size_t bin, double along) {
          const double* __restrict terms = &basis.table[bin * width];
          double* __restrict out = &block[(i - begin) * gram.stride() + first];
          const double next = weights_[i] * along;
          const double own = weights_[i] - next;
          for (std::size_t j = 0; j < width; ++j) out[j] = own * terms[j] + next * terms[width + j];
        });
        first += width;
      }
      gram.add_outer_products(block.data(), end - begin, known);
      checkpoint();
    }
  });
}

Numbers DesignMatrix::times(const Numbers& coefficients) const {
  Numbers out(size(), coefficients[0]);
  const double* next = coefficients.data() + 1;
  for (const Basis& basis : bases_) {
    add_effect(basis.lookup, effect_of(basis, next).data(), *rows_, {0, size(), kNoFold},
               out.data());
    next += basis.width();
  }
  return out;
}

Numbers DesignMatrix::transpose_times(const Numbers& values, std::size_t begin,
                                      std::size_t end) const {
  poll_before_pass(end - begin);
  Numbers out(width_);
  out[0] = std::accumulate(values.data() + begin, values.data() + end, 0.0);
  double* next = out.data() + 1;
  for (const Basis& basis : bases_) {
    // In each bin, the sum and the part of it that goes to the next.
    std::vector<std::array<double, 2>> sums(basis.bins);
    basis.lookup.each(*rows_, begin, end, [&](std::size_t i, std::size_t bin, double along) {
      const double value = values[i];
      sums[bin][0] += value;
      sums[bin][1] += value * along;
    });
    const std::size_t width = basis.width();
    for (std::size_t bin = 0; bin < basis.bins; ++bin) {
      const double sum = sums[bin][0] - sums[bin][1] + (bin > 0 ? sums[bin - 1][1] : 0);
      for (std::size_t j = 0; j < width; ++j) next[j] += sum * basis.table[bin * width + j];
    }
    next += width;
  }
  return out;
}

Additive Additive::fit(DesignMatrix design, const Loss& loss, std::size_t most_pairs) {
  Ridge ridge(design, loss);
  for (int i = 1; i <= kUpdates; ++i) {
    ridge.update(i == kUpdates);
    if (i != kUpdatesToSettle) continue;
    ridge.settle();
    design.extend(likely_pairs(design, ridge.scores(), most_pairs));
    ridge.take_in_terms();
  }
  return ridge.finish();
}

void Additive::predict(const BinnedRows& rows, Span span, Numbers& out) const {
  std::fill(out.data() + span.begin, out.data() + span.end, constants[span.fold]);
  for (const Effect& effect : effects) {
    const double* table = &effect.table[span.fold * (effect.table.size() / (kFolds + 1))];
    add_effect(effect.lookup, table, rows, span, out.data());
  }
  for (std::size_t i = span.begin; i < span.end; ++i) out[i] = std::clamp(out[i], least, most);
}

}  // namespace tailwise::detail::regression
