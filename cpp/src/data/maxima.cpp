#include "tailwise/maxima.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "data/observed.hpp"
#include "data/series.hpp"
#include "numerics/calendar.hpp"

namespace tailwise {
namespace {

using detail::require;
using detail::SampleState;

struct Block {
  long long year;
  /// Indices of the values that are present.
  std::vector<std::size_t> members{};
  /// On how many days they fall.
  double days = 0;
  bool enough = true;
};

std::vector<Block> years_of(const SampleState& series, int start_month) {
  const long long shift = start_month > 1 ? 1 : 0;
  const detail::Date first = detail::date_of(series.period.first);
  std::vector<Block> blocks{{first.year + (first.month >= start_month ? shift : 0)}};
  const auto end_of = [&](long long year) {
    return detail::days_of({year + 1 - shift, start_month, 1});
  };
  double end = end_of(blocks[0].year);
  double day = -detail::kInfinity;
  for (std::size_t i = 0; i < series.values.size(); ++i) {
    while (series.times[i] >= end) {
      blocks.push_back({blocks.back().year + 1});
      end = end_of(blocks.back().year);
    }
    if (std::isnan(series.values[i])) continue;
    blocks.back().members.push_back(i);
    blocks.back().days += std::floor(series.times[i]) > day ? 1 : 0;
    day = std::floor(series.times[i]);
  }
  return blocks;
}

/// A full year is as the record's better years are, so one kept in winter only has full winters.
/// A year with few events is complete all the same, unless the record begins or ends in it.
void judge(std::vector<Block>& blocks, double coverage, bool regular) {
  std::vector<double> days;
  for (const Block& block : blocks) {
    if (block.days > 0) days.push_back(block.days);
  }
  std::sort(days.begin(), days.end());
  const double full = days.empty() ? 0 : days[days.size() * 3 / 4];
  for (std::size_t i = 0; i < blocks.size() && full >= 12; ++i) {
    if (regular || i == 0 || i + 1 == blocks.size())
      blocks[i].enough = blocks[i].days >= coverage * full;
  }
}

BlockMaxima largest_of(const SampleState& series, std::vector<Block> blocks, std::size_t r) {
  require(r >= 1, "r must be at least 1, not 0.");
  BlockMaxima found;
  detail::Buffer<std::size_t> index;
  detail::Buffer<long long> years;
  for (Block& block : blocks) {
    const bool kept = block.enough && !block.members.empty();
    (kept ? found.years : found.left_out).push_back(block.year);
    if (!kept) continue;
    const auto end =
        block.members.begin() + static_cast<std::ptrdiff_t>(std::min(r, block.members.size()));
    std::partial_sort(block.members.begin(), end, block.members.end(), [&](auto a, auto b) {
      return std::pair(-series.sign() * series.values[a], a) <
             std::pair(-series.sign() * series.values[b], b);
    });
    index.insert(index.end(), block.members.begin(), end);
    years.resize(index.size(), block.year);
  }
  require(!index.empty(), "No block has enough data. Check the dates, or lower the coverage.");
  SampleState maxima = series.subset(index);
  maxima.n = index.size();
  maxima.omitted = maxima.options.keep = 0;
  maxima.years = std::move(years);
  if (!maxima.times.empty())
    maxima.period = detail::period_of(maxima.times.data(), maxima.n, maxima.positions.data());
  found.sample = detail::make_sample(std::move(maxima));
  return found;
}

}  // namespace

BlockMaxima block_maxima(const Sample& series, const BlockOptions& options) {
  require(options.start_month >= 1 && options.start_month <= 12,
          "start_month must be from 1 to 12, not ", options.start_month, ".");
  require(options.coverage >= 0 && options.coverage <= 1, "coverage is a share from 0 to 1, not ",
          options.coverage, ".");
  const detail::Period& period = detail::state_of(series).period;
  require(period.known(),
          "Yearly maxima need dates. Supply them, or give a table with a block in each row.");
  require(period.last - period.first < 1e9, "The dates span millions of years. Check them.");
  const Sample sorted = detail::in_time_order(series, "Finding block maxima");
  const SampleState& state = detail::state_of(sorted);
  std::vector<Block> blocks = years_of(state, options.start_month);
  judge(blocks, options.coverage, detail::is_regular(state));
  return largest_of(state, std::move(blocks), options.r);
}

BlockMaxima block_maxima(const std::vector<std::vector<double>>& blocks, std::size_t r, Tail tail) {
  std::vector<double> values;
  std::vector<Block> found;
  for (const std::vector<double>& block : blocks) {
    found.push_back({static_cast<long long>(found.size())});
    for (const double value : block) {
      if (!std::isnan(value)) found.back().members.push_back(values.size());
      values.push_back(value);
    }
  }
  const Sample all(values, {0, tail, NanPolicy::omit});
  return largest_of(detail::state_of(all), std::move(found), r);
}

}  // namespace tailwise
