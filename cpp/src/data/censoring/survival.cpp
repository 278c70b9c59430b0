#include "data/censoring/survival.hpp"

#include <algorithm>

#include "data/sample/counted.hpp"
#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

template <class Entry>
std::vector<Entry> from_place(const std::vector<Entry>& column, std::size_t first) {
  if (column.empty()) return {};
  return {column.begin() + static_cast<std::ptrdiff_t>(first), column.end()};
}

}  // namespace

Survival::Survival(Top all, std::vector<std::uint8_t> marks, std::vector<double> floors)
    : values_(std::move(all)),
      marks_(std::move(marks)),
      floors_(std::move(floors)),
      total_(static_cast<double>(values_.size)),
      exact_(values_.size + 1, 0),
      among_(values_.size + 1, 1.0),
      variance_(has_floors() ? values_.size + 1 : 0, 0.0) {
  for (std::size_t j = 0; j < values_.size; ++j) exact_[j + 1] = exact_[j] + (censored(j) ? 0 : 1);
  std::vector<double> sorted = floors_;
  if (has_floors()) kernels().sort(sorted.data(), sorted.size(), 0, sorted.size());
  for (std::size_t j = 0; j < sorted.size(); ++j) {
    thresholds_.add(sorted[j], 1);
    inclusive_ = inclusive_ || floors_[j] == values_[j];
  }
  for (std::size_t j = values_.size; j-- > 0;) {
    poll_interrupt(j);
    // A row that is alone at risk would leave no chance to all those above. It counts as two.
    const auto rows = static_cast<double>(std::max<std::size_t>(at_risk(j), j > 0 ? 2 : 1));
    among_[j] = among_[j + 1] * (censored(j) ? 1 : (rows - 1) / rows);
    if (has_floors())
      variance_[j] = variance_[j + 1] + (censored(j) || j == 0 ? 0 : 1 / (rows * (rows - 1)));
  }
  if (!has_floors()) return;
  total_ = 0;
  for (std::size_t slot = 0; slot < thresholds_.values.size(); ++slot) {
    poll_interrupt(slot);
    total_ += total_under(slot);
  }
}

std::size_t Survival::at_risk(std::size_t rank) const {
  const std::vector<double>& levels = thresholds_.values;
  const double x = values_[rank];
  const auto later = std::partition_point(levels.begin(), levels.end(), [&](double level) {
    return inclusive_ ? level > x : level >= x;
  });
  const auto slot = static_cast<std::size_t>(later - levels.begin());
  return rank + 1 - (slot > 0 ? thresholds_.ends[slot - 1] : 0);
}

double Survival::total_under(std::size_t slot) const {
  const double level = thresholds_.values[slot];
  return static_cast<double>(thresholds_.count(slot)) /
         beyond(inclusive_ ? std::nextafter(level, -kInfinity) : level);
}

double Survival::reported_from(double share) const {
  std::size_t slot = thresholds_.values.size() - 1;
  for (double so_far = total_under(slot); slot > 0 && so_far < share * total_;)
    so_far += total_under(--slot);
  return thresholds_.values[slot];
}

std::size_t Survival::first_exact() const {
  return static_cast<std::size_t>(std::find(marks_.begin(), marks_.end(), 0) - marks_.begin());
}

std::size_t Survival::rank_at(double p) const {
  const auto past = std::upper_bound(among_.begin() + 1, among_.end() - 1, p * (1 + 1e-12));
  return static_cast<std::size_t>(past - among_.begin()) - 1;
}

double Survival::effective_n(double p) const {
  const std::size_t rank = rank_at(p);
  const double by_rows = static_cast<double>(at_risk(rank)) / among(rank + 1);
  if (!has_floors() || rank == 0 || !(variance(rank) > 0)) return by_rows;
  return (1 - among(rank)) / (among(rank) * variance(rank));
}

Survival Survival::without_first(std::size_t count) const {
  return {values_.without_first(count), from_place(marks_, count), from_place(floors_, count)};
}

std::string reach_of(const Survival& survival) {
  const std::size_t count = survival.first_exact();
  if (count == survival.values().size)
    return "Every value is censored, so the data give only lower bounds.";
  return text("The top ", count, " values are all censored, so the data speak only up to ",
              survival.values()[count], ", which 1 in ", one_in(survival.among(count)), " passes.");
}

std::string thin_stretch(const Survival& survival) {
  constexpr std::size_t kFewAtRisk = 10;
  const Top& values = survival.values();
  std::size_t highest = values.size;
  std::size_t lowest = 0;
  std::size_t fewest = kFewAtRisk;
  for (std::size_t j = 0; survival.has_floors() && j < values.size; j = values.end_of_ties(j)) {
    const std::size_t last = values.end_of_ties(j) - 1;
    const std::size_t rows = survival.at_risk(last);
    // At the very top there are always few, whatever the thresholds.
    const bool empties = survival.at_risk(j) == 1 && j > 0;
    if (!empties && (rows >= kFewAtRisk || 2 * rows > last + 1)) continue;
    highest = std::min(highest, j);
    lowest = j;
    fewest = std::min(fewest, survival.at_risk(j));
  }
  if (highest == values.size) return {};
  return text(
      "Few rows were at risk ",
      highest == lowest ? text("at ", values[lowest])
                        : text("from ", values[lowest], " to ", values[highest]),
      ": as few as ", fewest, " had both a threshold under such a value and a value as large. ",
      fewest == 1 ? "So the data cannot say" : "So the data say only roughly",
      " how many values went unreported, and probabilities and the yearly rate may be far out. "
      "Far levels by return period suffer less. To avoid this, raise every lower threshold to ",
      survival.thresholds().values[survival.thresholds().holding(
          highest - std::min(highest, survival.at_risk(highest)))],
      " and leave out the rows under it.");
}

std::shared_ptr<const Survival> survival_of(const SampleState& sample) {
  if (!sample.is_partial()) return nullptr;
  if (auto known = sample.survival.get()) return known;
  if (sample.is_counted())
    check_repeats(sample.n, sample.censored > 0 ? "Censoring" : "Allowing for the thresholds");
  const Top all = sample.top(sample.n);
  std::vector<std::uint8_t> marks(sample.n, 0);
  std::vector<double> floors(sample.hides_some() ? sample.n : 0);
  std::vector<std::size_t> filled(sample.n, 0);  // among the ties that begin at each rank
  for (const bool censored : {true, false}) {
    for (std::size_t i = 0; i < sample.values.size() && (censored || !floors.empty()); ++i) {
      poll_interrupt(i);
      if ((sample.censored > 0 && sample.marks[i] == 1) != censored || std::isnan(sample.values[i]))
        continue;
      const std::size_t first = all.count_above(sample.values[i]);
      for (std::size_t copy = 0; copy < sample.count(i); ++copy) {
        const std::size_t rank = first + filled[first]++;
        marks[rank] = censored ? 1 : 0;
        if (!floors.empty()) floors[rank] = sample.reported_above[i];
      }
    }
  }
  auto found = std::make_shared<const Survival>(all, std::move(marks), std::move(floors));
  sample.survival.set(found);
  return found;
}

}  // namespace detail

// It is here because it counts the values that were not reported.
std::optional<double> Sample::per_year() const {
  const std::optional<double> rows = state_->rows_a_year();
  if (!rows || !state_->hides_some()) return rows;
  return *rows * detail::survival_of(*state_)->total() / static_cast<double>(n());
}

}  // namespace tailwise
