#include "data/period.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "numerics/calendar.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kMostBins = 1024;

/// The length of the longest calendar unit that starts at this time.
double calendar_unit(double days) {
  if (days != std::floor(days)) return 0;
  const Date date = date_of(days);
  return date.day > 1 ? 1 : date.month > 1 ? kDaysInYear / 12 : kDaysInYear;
}

/// Joins the neighbours that share a bin, and widens the bins until there are few enough.
void settle(Period& period) {
  std::vector<Stretch>& bins = period.bins;
  for (;; period.width *= 2) {
    const auto bin = [&](const Stretch& s) { return std::floor(s.first / period.width); };
    std::size_t kept = 0;
    for (std::size_t i = 1; i < bins.size(); ++i) {
      if (bin(bins[i]) == bin(bins[kept])) {
        bins[kept].absorb(bins[i]);
      } else {
        bins[++kept] = bins[i];
      }
    }
    bins.resize(std::min(bins.size(), kept + 1));
    if (bins.size() <= kMostBins) return;
  }
}

bool earlier(const Stretch& a, const Stretch& b) { return a.first < b.first; }

}  // namespace

void Stretch::absorb(const Stretch& other) {
  if (other.first < first || (other.first == first && other.first_at < first_at))
    first_at = other.first_at;
  if (other.last > last || (other.last == last && other.last_at > last_at)) last_at = other.last_at;
  first = std::min(first, other.first);
  last = std::max(last, other.last);
  count += other.count;
}

void Period::append(const Period& later, std::size_t offset) {
  const bool without_bins = (known() && bins.empty()) || (later.known() && later.bins.empty());
  ordered = ordered && later.ordered && last <= later.first;
  first = std::min(first, later.first);
  last = std::max(last, later.last);
  resolution = std::min(resolution, later.resolution);
  width = std::max(width, later.width);
  if (!stated) stated = later.stated;
  years = {};
  const auto own = static_cast<std::ptrdiff_t>(bins.size());
  for (Stretch bin : later.bins) {
    bin.first_at += offset;
    bin.last_at += offset;
    bins.push_back(bin);
  }
  std::inplace_merge(bins.begin(), bins.begin() + own, bins.end(), earlier);
  if (without_bins) bins.clear();
  settle(*this);
}

Period period_of(const double* times, std::size_t size, const std::size_t* positions) {
  Period period;
  std::vector<Stretch>& bins = period.bins;
  const auto tidy = [&] {
    if (!period.ordered) std::sort(bins.begin(), bins.end(), earlier);
    settle(period);
  };
  std::size_t sorted = 0;  // bins
  for (std::size_t i = 0; i < size; ++i) {
    const double time = times[i];
    require(std::abs(time) < 1e12, "The time at position ", i,
            " is missing or out of range. Give it one, or remove that value.");
    if (period.resolution > 1 || (period.resolution == 1 && time != std::floor(time)))
      period.resolution = std::min(period.resolution, calendar_unit(time));
    period.ordered = period.ordered && period.last <= time;
    period.first = std::min(period.first, time);
    period.last = std::max(period.last, time);

    const std::size_t at = positions != nullptr ? positions[i] : i;
    const double start = std::floor(time / period.width) * period.width;
    Stretch* home = bins.empty() ? nullptr : &bins.back();
    if (!period.ordered && sorted > 0) {
      home = bins.data();
      for (std::size_t left = sorted; left > 1; left -= left / 2)
        home += home[left / 2].first < start + period.width ? left / 2 : 0;
    }
    if (home != nullptr && home->first >= start && home->first < start + period.width) {
      home->absorb({time, time, 1, at, at});
      continue;
    }
    bins.push_back({time, time, 1, at, at});
    if (bins.size() < 2 * kMostBins) continue;
    tidy();
    sorted = bins.size();
  }
  tidy();
  bins.shrink_to_fit();
  return period;
}

}  // namespace tailwise::detail
