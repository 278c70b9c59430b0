#include "data/sample/top.hpp"

#include <algorithm>
#include <functional>

namespace tailwise::detail {

void Runs::add(double value, std::size_t count) {
  if (count == 0) return;
  if (values.empty() || values.back() != value) {
    values.push_back(value);
    ends.push_back(ends.empty() ? 0 : ends.back());
  }
  ends.back() += count;
}

std::size_t Runs::holding(std::size_t rank) const {
  return static_cast<std::size_t>(std::upper_bound(ends.begin(), ends.end(), rank) - ends.begin());
}

double Top::in_runs(std::size_t index) const {
  return runs->values[runs->holding(skipped + index)];
}

std::size_t Top::count_above(double value) const {
  if (runs) {
    const std::vector<double>& values = runs->values;
    const auto above = std::lower_bound(values.begin(), values.end(), value, std::greater<>());
    if (above == values.begin()) return 0;
    const std::size_t end = runs->ends[static_cast<std::size_t>(above - values.begin()) - 1];
    return std::clamp(end, skipped, skipped + size) - skipped;
  }
  // Without branches, which a search would mispredict half the time.
  std::size_t first = 0;
  for (std::size_t left = size; left > 1; left -= left / 2)
    first += x[first + left / 2] > value ? left / 2 : 0;
  return first + (size > 0 && x[first] > value ? 1 : 0);
}

std::size_t Top::past_ties(std::size_t index) const {
  if (runs) return std::min(runs->ends[runs->holding(skipped + index)] - skipped, size);
  return static_cast<std::size_t>(std::upper_bound(x, x + size, x[index], std::greater<>()) - x);
}

Top Top::followed_by(double last) const {
  if (runs) {
    Runs longer;
    add_to(longer, 0, size);
    longer.add(last, 1);
    return make_top(std::move(longer), n);
  }
  Buffer<double> values(size + 1);
  *std::copy_n(x, size, values.data()) = last;
  return make_top(std::move(values), n);
}

void Top::add_to(Runs& out, std::size_t from, std::size_t to) const {
  for (std::size_t end = 0; from < to; from = end) {
    end = std::min(end_of_ties(from), to);
    out.add((*this)[from], end - from);
  }
}

Top make_top(Buffer<double> descending, std::size_t n) {
  auto storage = std::make_shared<const Buffer<double>>(std::move(descending));
  return {storage, storage->data(), storage->size(), n};
}

Top make_top(Runs runs, std::size_t n) {
  const std::size_t size = runs.ends.empty() ? 0 : runs.ends.back();
  return {nullptr, nullptr, size, n, 0, std::make_shared<const Runs>(std::move(runs))};
}

}  // namespace tailwise::detail
