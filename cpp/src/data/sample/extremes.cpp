#include "data/sample/extremes.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "support/numerics/parallel.hpp"
#include "support/numerics/random.hpp"
#include "support/numerics/special.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

Buffer<std::size_t> indices_above(const Column& column, double cutoff, std::size_t expected) {
  Buffer<std::size_t> index(std::min(expected, column.size));
  const std::size_t found = column.scan(cutoff, index.data(), index.size()).above;
  if (found > index.size()) return indices_above(column, cutoff, found);
  index.resize(found);
  return index;
}

struct Cutoff {
  double value;
  std::size_t room;  // very likely enough for the values above it
};

/// A little below the count-th value, guessed from a random subsample, so that one pass is nearly
/// always enough. Empty where that would save little.
std::optional<Cutoff> guess_cutoff(const Column& column, std::size_t count) {
  if (column.size < 4096 || count > column.present / 2) return std::nullopt;
  Buffer<double> probe(std::clamp<std::size_t>(column.size / 64, 256, 8192));
  Random random(0, column.size);
  for (double& value : probe) {
    value = column.sign * column.x[random.below(column.size)];
    if (std::isnan(value)) value = std::numeric_limits<double>::lowest();
  }
  const double stride = static_cast<double>(column.size) / static_cast<double>(probe.size());
  const double expected = static_cast<double>(count) / stride;
  const double rank = expected + 3 * std::sqrt(expected) + 4;
  const auto index = static_cast<std::size_t>(rank);
  kernels().sort(probe.data(), probe.size(), index, index + 1);
  return Cutoff{probe[index], static_cast<std::size_t>(stride * (rank + 5 * std::sqrt(rank)))};
}

/// Ascending indices that include those of the top `count`.
Buffer<std::size_t> candidates(const Column& column, std::size_t count) {
  const std::optional<Cutoff> guess = guess_cutoff(column, count);
  if (!guess) return indices_above(column, -kInfinity, column.present);
  const double cutoff = guess->value;
  Buffer<std::size_t> above = indices_above(column, cutoff, guess->room);
  if (above.size() >= count) return above;

  Buffer<std::size_t> tied(count);
  if (column.scan(std::nextafter(cutoff, -kInfinity), tied.data(), count).above < count) {
    return indices_above(column, -kInfinity, column.present);
  }
  Buffer<std::size_t> both;
  std::set_union(above.begin(), above.end(), tied.begin(), tied.end(), std::back_inserter(both));
  return both;
}

Buffer<double> gather(const Column& column, const Buffer<std::size_t>& index) {
  Buffer<double> values(index.size());
  for (std::size_t i = 0; i < index.size(); ++i) values[i] = column.sign * column.x[index[i]];
  return values;
}

}  // namespace

// A long sort is cut at its middle, again and again, into parts that threads can share.
void sort_first(Buffer<double>& values, std::size_t size, std::size_t count,
                const Execution& execution) {
  constexpr std::size_t kPart = 300'000;
  std::vector<std::size_t> cuts{0, count};
  if (count > kPart && count < size) kernels().sort(values.data(), size, count - 1, count);
  while (cuts[1] > kPart) {
    poll_interrupt();
    std::vector<std::size_t> finer(2 * cuts.size() - 1, count);
    parallel_for(cuts.size() - 1, {execution.threads},
                 [&](std::size_t i, const Checkpoint& /*unused*/) {
                   const std::size_t own = cuts[i + 1] - cuts[i];
                   kernels().sort(&values[cuts[i]], own, own / 2, own / 2 + 1);
                   finer[2 * i] = cuts[i];
                   finer[2 * i + 1] = cuts[i] + own / 2;
                 });
    cuts = std::move(finer);
  }
  if (cuts.size() == 2) return kernels().sort(values.data(), size, 0, count);
  parallel_for(cuts.size() - 1, {execution.threads},
               [&](std::size_t i, const Checkpoint& /*unused*/) {
                 kernels().sort(&values[cuts[i]], cuts[i + 1] - cuts[i], 0, cuts[i + 1] - cuts[i]);
               });
}

Scan Column::scan(double cutoff, std::size_t* index, std::size_t capacity) const {
  const Scan found = kernels().scan(x, size, sign, cutoff, index, capacity);
  require(!checksum || found.checksum == *checksum,
          "The array was changed after it was fitted, and this answer needs to read it again. "
          "Fit again, or fit a Sample made from the array, which holds its own copy.");
  return found;
}

Buffer<double> top_values(const Column& column, std::size_t count, const Execution& execution) {
  Buffer<double> values;
  // A scan checks a borrowed array as it goes, and is as quick while few values pass.
  if (!column.checksum || count > column.present / 64) {
    if (column.checksum) column.scan(kInfinity);
    const Cutoff cutoff = guess_cutoff(column, count).value_or(Cutoff{-kInfinity, column.present});
    values.resize(cutoff.room + kFilterSlack);
    const std::size_t found = kernels().filter(column.x, column.size, column.sign, cutoff.value,
                                               values.data(), cutoff.room);
    values.resize(found <= cutoff.room ? found : 0);
  }
  if (values.size() < count) values = gather(column, candidates(column, count));
  sort_first(values, values.size(), count, execution);
  values.resize(count);
  if (count < values.capacity() / 4) return {values.begin(), values.end()};
  return values;
}

Buffer<std::size_t> top_indices(const Column& column, std::size_t count) {
  if (count == 0) return {};
  Buffer<std::size_t> index = candidates(column, count);
  if (index.size() == count) return index;
  Buffer<double> values = gather(column, index);
  kernels().sort(values.data(), values.size(), count - 1, count);
  const double last = values[count - 1];
  auto ties = std::count(values.data(), values.data() + count, last);
  std::size_t taken = 0;
  for (const std::size_t i : index) {
    const double value = column.sign * column.x[i];
    index[taken] = i;
    taken += static_cast<std::size_t>(value > last || (value == last && ties-- > 0));
  }
  index.resize(count);
  return index;
}

}  // namespace tailwise::detail
