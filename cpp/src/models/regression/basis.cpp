#include "models/regression/basis.hpp"

#include <algorithm>
#include <numeric>

namespace tailwise::detail::regression {
namespace {

/// The cosines run over a position that is this much rank, and for the rest value.
constexpr double kRankShare = 0.7;
/// The cosines of one predictor, and of all together unless that leaves each very few.
constexpr std::size_t kFrequencies = 10;
constexpr std::size_t kFrequenciesInAll = 300;
/// A category or a missing value enters pairs if this share of the rows have it.
constexpr double kCommon = 0.05;

/// Gathers terms, each centred over the rows.
struct Terms {
  /// The share of the rows in each bin.
  Numbers shares;
  std::vector<Numbers> all{};
  std::vector<std::size_t> groups{};

  double mean(const Numbers& term) const {
    const auto end = shares.begin() + static_cast<std::ptrdiff_t>(term.size());
    return std::inner_product(shares.begin(), end, term.begin(), 0.0) /
           std::accumulate(shares.begin(), end, 0.0);
  }
  /// The bins that it has no entry for get its mean.
  Numbers centred(Numbers term) const {
    const double centre = mean(term);
    for (double& x : term) x -= centre;
    term.resize(shares.size());
    return term;
  }
  Numbers mark(std::size_t bin) const {
    Numbers term(shares.size());
    term[bin] = 1;
    return centred(std::move(term));
  }
  void add(std::vector<Numbers> group) {
    if (!group.empty()) groups.push_back(group.size());
    std::move(group.begin(), group.end(), std::back_inserter(all));
  }
  void add_line(Numbers term) {
    Numbers squares = term = centred(std::move(term));
    for (double& x : squares) x *= x;
    const double spread = std::sqrt(mean(squares));
    for (double& x : term) x *= 0.5 / spread;
    if (spread > 0) add({std::move(term)});
  }
};

std::vector<Numbers> of_categories(Terms& terms, Basis& basis) {
  std::vector<Numbers> marks;
  std::vector<Numbers> few;
  for (std::size_t bin = 0; bin < basis.bins; ++bin) {
    basis.coarse.push_back(static_cast<std::uint8_t>(bin < Lookup::kCoarse ? bin : 0));
    if (bin == 0) continue;
    marks.push_back(terms.mark(bin));
    if (bin <= 4 && bin + 1 < basis.bins && terms.shares[bin] > kCommon)
      few.push_back(marks.back());
  }
  terms.add(std::move(marks));
  return few;
}

std::vector<Numbers> of_number(const Numbers& knots, std::size_t frequencies, Terms& terms,
                               Basis& basis) {
  const std::size_t size = knots.size();
  const double missing = terms.shares[size];
  std::vector<Numbers> few;
  if (missing > 0) terms.add({terms.mark(size)});
  if (missing > kCommon && missing < 1 - kCommon) few.push_back(terms.mark(size));
  basis.coarse.assign(basis.bins, 0);
  basis.coarse[size] = Lookup::kCoarse - 1;
  if (size < 4 || missing > 1 - 1e-9) return few;

  const double least = knots[1];
  const double range = knots[size - 2] - least;
  Numbers along(size);
  Numbers ranks(size);
  std::size_t median = 0;
  double below = 0;
  for (std::size_t i = 0; i < size; below += terms.shares[i++]) {
    along[i] = (knots[i] - least) / range;
    ranks[i] = (below + terms.shares[i] / 2) / (1 - missing);
    if (2 * below < 1 - missing) median = i;
  }
  terms.add_line(along);
  const double origin = least / range;
  if (size > 4 && least >= 0 && origin + terms.mean(along) > 1.15 * (origin + along[median])) {
    Numbers logs = along;
    for (double& x : logs) x = std::log(std::max(x, 0.0) + (origin > 0 ? origin : along[2]));
    terms.add_line(std::move(logs));
  }
  Numbers positions(size);
  for (std::size_t i = 0; i < size; ++i) {
    const double rank = (ranks[i] - ranks[1]) / std::max(ranks[size - 2] - ranks[1], 1e-9);
    positions[i] = std::clamp(kRankShare * rank + (1 - kRankShare) * along[i], 0.0, 1.0);
    basis.coarse[i] = static_cast<std::uint8_t>(positions[i] * (Lookup::kCoarse - 1.001));
  }
  std::vector<Numbers> cosines;
  for (std::size_t k = 1; k <= std::min(frequencies, size - 3); ++k) {
    const auto frequency = static_cast<double>(k);
    Numbers term = positions;
    for (double& x : term) x = std::cos(kPi * frequency * x) / frequency;
    cosines.push_back(terms.centred(std::move(term)));
    if (k <= 3) few.push_back(cosines.back());
  }
  if (cosines.size() > 1) terms.add(std::move(cosines));
  return few;
}

void lay_out(const std::vector<Numbers>& terms, Basis& basis) {
  basis.table.resize((basis.bins + 1) * terms.size());
  for (std::size_t j = 0; j < terms.size(); ++j) {
    for (std::size_t bin = 0; bin < basis.bins; ++bin)
      basis.table[bin * terms.size() + j] = terms[j][bin];
  }
}

}  // namespace

Basis basis_of(const Predictor& predictor, const Binned& rows, std::size_t place,
               std::size_t frequencies, Basis::Kind kind) {
  Basis basis{{place}, kind, predictor.bins()};
  Terms terms{Numbers(basis.bins + 1)};
  const double each = 1 / static_cast<double>(rows.bin.size());
  for (std::size_t i = 0; i < rows.bin.size(); ++i) {
    const double further = rows.fraction.empty() ? 0 : each * rows.fraction[i];
    terms.shares[rows.bin[i]] += each - further;
    terms.shares[rows.bin[i] + 1] += further;
  }
  terms.shares.pop_back();
  if (basis.bins == 1) return basis;
  const std::vector<Numbers> few = predictor.part == Predictor::Part::category
                                       ? of_categories(terms, basis)
                                       : of_number(predictor.knots.at, frequencies, terms, basis);
  basis.groups = terms.groups;
  lay_out(terms.all, basis);
  for (const Numbers& term : few) {
    Numbers sums(Lookup::kCoarse);
    Numbers shares(Lookup::kCoarse, 1e-300);
    for (std::size_t bin = 0; bin < basis.bins; ++bin) {
      sums[basis.coarse[bin]] += terms.shares[bin] * term[bin];
      shares[basis.coarse[bin]] += terms.shares[bin];
    }
    std::transform(sums.begin(), sums.end(), shares.begin(), sums.begin(), std::divides<>());
    basis.few.push_back(std::move(sums));
  }
  return basis;
}

std::vector<Basis> bases_of(const std::vector<Predictor>& predictors, const BinnedRows& rows) {
  const std::size_t frequencies =
      std::clamp<std::size_t>(kFrequenciesInAll / predictors.size(), 4, kFrequencies);
  std::vector<Basis> bases;
  bases.reserve(predictors.size());
  for (std::size_t j = 0; j < predictors.size(); ++j)
    bases.push_back(basis_of(predictors[j], rows[j], j, frequencies));
  return bases;
}

Basis basis_of_pair(const Basis& first, const Basis& second) {
  Basis basis{{first.lookup.predictor, second.lookup.predictor, first.coarse, second.coarse},
              Basis::Kind::pair,
              Lookup::kCoarse * Lookup::kCoarse,
              {first.few.size() * second.few.size()}};
  basis.table.reserve((basis.bins + 1) * basis.groups[0]);
  for (std::size_t bin = 0; bin < basis.bins; ++bin) {
    for (const Numbers& a : first.few) {
      for (const Numbers& b : second.few)
        basis.table.push_back(a[bin / Lookup::kCoarse] * b[bin % Lookup::kCoarse]);
    }
  }
  basis.table.resize((basis.bins + 1) * basis.groups[0]);
  return basis;
}

}  // namespace tailwise::detail::regression
