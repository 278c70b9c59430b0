#include "censoring/survival.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace tailwise::detail {

Survival::Survival(Top all, std::vector<std::uint8_t> marks)
    : values_(std::move(all)),
      marks_(std::move(marks)),
      exact_(values_.size + 1, 0),
      among_(values_.size + 1, 1.0) {
  for (std::size_t j = 0; j < values_.size; ++j) exact_[j + 1] = exact_[j] + (censored(j) ? 0 : 1);
  for (std::size_t j = values_.size; j-- > 0;) {
    const auto above = static_cast<double>(j);
    among_[j] = among_[j + 1] * (censored(j) ? 1 : above / (above + 1));
  }
}

std::size_t Survival::first_exact() const {
  return static_cast<std::size_t>(std::find(marks_.begin(), marks_.end(), 0) - marks_.begin());
}

std::size_t Survival::rank_at(double p) const {
  const auto past = std::upper_bound(among_.begin() + 1, among_.end() - 1, p * (1 + 1e-12));
  return static_cast<std::size_t>(past - among_.begin()) - 1;
}

Survival Survival::without_first(std::size_t count) const {
  return {values_.without_first(count),
          {marks_.begin() + static_cast<std::ptrdiff_t>(count), marks_.end()}};
}

std::string reach_of(const Survival& survival) {
  const std::size_t count = survival.first_exact();
  if (count == survival.values().size)
    return "Every value is censored, so the data give only lower bounds.";
  return text("The top ", count, " values are all censored, so the data speak only up to ",
              survival.values()[count], ", which 1 in ", counted_odds(survival.among(count)),
              " passes.");
}

std::shared_ptr<const Survival> survival_of(const SampleState& sample) {
  if (sample.censored == 0) return nullptr;
  if (auto known = sample.survival.get()) return known;
  const Top all = sample.top(sample.n);
  std::vector<std::uint8_t> marks(sample.n, 0);
  std::vector<std::size_t> placed(sample.n, 0);  // among the ties that begin at each rank
  for (std::size_t i = 0; i < sample.marks.size(); ++i) {
    if (sample.marks[i] == 0 || std::isnan(sample.values[i])) continue;
    const std::size_t first = all.count_above(sample.values[i]);
    marks[first + placed[first]++] = 1;
  }
  auto found = std::make_shared<const Survival>(all, std::move(marks));
  sample.survival.set(found);
  return found;
}

}  // namespace tailwise::detail
