#include "tailwise/histogram.hpp"

#include <algorithm>
#include <numeric>

#include "data/sample/counted.hpp"
#include "data/sample/histogram.hpp"
#include "data/sample/intake.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

void check_edges(const std::vector<double>& edges, std::size_t buckets) {
  require(buckets > 0, "The histogram has no bucket. Give its counts, and then its edges.");
  require(edges.size() == buckets + 1, "There are ", buckets, " counts and ", edges.size(),
          " edges. Give the counts first, and one edge more than there are counts. If these are "
          "the upper edges, put the least possible value before them, such as 0.");
  for (std::size_t i = 0; i < edges.size(); ++i) {
    require(!std::isnan(edges[i]), "The edge at position ", i,
            " is missing. Give a number, or infinity for an open end.");
    const bool of_zeros = i == 1 && edges[0] == 0 && edges[1] == 0;
    if (i == 0 || edges[i - 1] < edges[i] || of_zeros) continue;
    refuse("The edges must rise, but ", edges[i], " at position ", i, " follows ", edges[i - 1],
           ". Put the buckets in order, and give each edge once.");
  }
  require(edges.size() > 2 || std::isfinite(edges[0]) || std::isfinite(edges[1]),
          "The histogram has no finite edge, so it says nothing of its values. Add buckets.");
}

/// Edges that were worked out in two ways may differ in their last digits.
bool is_same_edge(double a, double b) {
  return a == b || std::abs(a - b) < 1e-13 * std::min(std::abs(a), std::abs(b));
}

/// Whether it is known how many of the values lie below this level.
bool splits_at(const Histogram& one, double level) {
  const std::vector<double>& edges = one.edges;
  const auto next = std::lower_bound(edges.begin(), edges.end(), level);
  if (next == edges.begin() || next == edges.end()) return true;
  const auto bucket = static_cast<std::size_t>(next - edges.begin()) - 1;
  return is_same_edge(*next, level) || is_same_edge(next[-1], level) ||
         (one.counts[bucket] == 0 && std::isinf(*next - next[-1]));
}

std::vector<double> shared_edges(const Histogram& a, const Histogram& b) {
  std::vector<double> edges;
  std::merge(a.edges.begin(), a.edges.end(), b.edges.begin(), b.edges.end(),
             std::back_inserter(edges));
  const auto is_lost = [&](double edge) { return !splits_at(a, edge) || !splits_at(b, edge); };
  edges.erase(std::remove_if(edges.begin(), edges.end(), is_lost), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end(), is_same_edge), edges.end());
  // A bucket of zeros lasts if nothing lies under it, and no other bucket may hold zeros.
  const auto has_zeros = [](const Histogram& one) { return one.edges[0] == one.edges[1]; };
  const auto keeps_zeros = [&](const Histogram& one) { return has_zeros(one) || one.edges[0] > 0; };
  if (edges[0] == 0 && keeps_zeros(a) && keeps_zeros(b)) edges.insert(edges.begin(), 0);
  return edges;
}

/// Returns whether a bucket that holds values had to be widened.
bool add_counts(const Histogram& from, Histogram& to) {
  bool widened = false;
  for (std::size_t i = 0, at = 0; i < from.counts.size(); ++i) {
    if (from.counts[i] == 0) continue;
    const double high = from.edges[i + 1];
    while (to.edges[at + 1] < high && !is_same_edge(to.edges[at + 1], high)) ++at;
    to.counts[at] += from.counts[i];
    widened = widened || !is_same_edge(to.edges[at], from.edges[i]) ||
              !is_same_edge(to.edges[at + 1], high);
  }
  return widened;
}

}  // namespace

std::vector<std::size_t> Histogram::above() const {
  std::vector<std::size_t> totals(edges.size(), 0);
  std::partial_sum(counts.rbegin(), counts.rend(), totals.rbegin() + 1);
  return totals;
}

std::size_t Histogram::filled() const {
  return counts.size() - static_cast<std::size_t>(std::count(counts.begin(), counts.end(), 0U));
}

Histogram Histogram::mirrored() const {
  Histogram other{{edges.rbegin(), edges.rend()}, {counts.rbegin(), counts.rend()}};
  for (double& edge : other.edges) edge = 0 - edge;
  return other;
}

Histogram Histogram::trimmed() const {
  const auto holds = [](std::size_t count) { return count > 0; };
  const auto first = std::find_if(counts.begin(), counts.end(), holds);
  const auto end = std::max(std::find_if(counts.rbegin(), counts.rend(), holds).base(), first);
  return {{edges.begin() + (first - counts.begin()), edges.begin() + (end - counts.begin()) + 1},
          {first, end}};
}

Histogram Histogram::without_top(std::size_t count) const {
  Histogram fewer = *this;
  for (auto own = fewer.counts.rbegin(); own != fewer.counts.rend() && count > 0; ++own) {
    const std::size_t gone = std::min(*own, count);
    *own -= gone;
    count -= gone;
  }
  return fewer.trimmed();
}

Sample sample_of(Histogram buckets, Tail tail) {
  check_edges(buckets.edges, buckets.counts.size());
  const std::vector<double> counts(buckets.counts.begin(), buckets.counts.end());
  std::vector<double> middles(counts.size());
  for (std::size_t i = 0; i < middles.size(); ++i) {
    const double low = buckets.edges[i];
    const double high = buckets.edges[i + 1];
    middles[i] = std::isinf(low) ? high : std::isinf(high) ? low : low / 2 + high / 2;
  }
  Intake rows{middles.data(), middles.size()};
  rows.counts = counts.data();
  Sample sample = sample_of(rows, {0, tail});
  Access::state(sample)->histogram = std::make_shared<const Histogram>(std::move(buckets));
  return sample;
}

Sample merged_histograms(const Sample& first, const Sample& second) {
  const SampleState& a = state_of(first);
  const SampleState& b = state_of(second);
  require((a.histogram || a.seen() == 0) && (b.histogram || b.seen() == 0),
          "A histogram merges only with another histogram. Count the single values into its "
          "buckets first.");
  Histogram both = a.n > 0 || !b.histogram ? *a.histogram : *b.histogram;
  bool widened = false;
  if (a.n > 0 && b.n > 0) {
    both.edges = shared_edges(*a.histogram, *b.histogram);
    both.counts.assign(both.edges.size() - 1, 0);
    for (const SampleState* one : {&a, &b}) widened = add_counts(*one->histogram, both) || widened;
    require(!widened || both.filled() > 1,
            "The histograms share no edge that parts their values, so together they would say "
            "nothing. Record them with the same edges, or fit each by itself.");
  }
  Sample sample = sample_of(std::move(both), a.options.tail);
  SampleState& state = *Access::state(sample);
  state.period = a.period;
  Origin origin = a.origin ? *a.origin : b.origin ? *b.origin : Origin{};
  std::vector<std::string> more = b.origin ? b.origin->remarks : std::vector<std::string>();
  if (widened) more.emplace_back("The histograms were merged on the edges that they share.");
  for (std::string& remark : more) {
    if (std::find(origin.remarks.begin(), origin.remarks.end(), remark) == origin.remarks.end())
      origin.remarks.push_back(std::move(remark));
  }
  state.origin = std::make_shared<const Origin>(std::move(origin));
  return sample;
}

}  // namespace detail

Sample histogram(const std::vector<double>& counts, const std::vector<double>& edges,
                 const HistogramOptions& options) {
  detail::check_edges(edges, counts.size());
  detail::Histogram buckets{edges, {}};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (!detail::is_count(counts[i])) detail::refuse_count(counts[i], detail::text("position ", i));
    const double before = options.cumulative && i > 0 ? counts[i - 1] : 0;
    detail::require(counts[i] >= before, "The running count falls from ", before, " to ", counts[i],
                    " at position ", i,
                    ". If each count is that of its own bucket, leave cumulative out.");
    buckets.counts.push_back(static_cast<std::size_t>(counts[i] - before));
  }
  return detail::sample_of(std::move(buckets), options.tail);
}

}  // namespace tailwise
