#include "calendar/period.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "calendar/dates.hpp"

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

double shared_time_of_day(const double* locals, std::size_t size) {
  const auto second = [](double time) { return std::round(86400 * (time - std::floor(time))); };
  const auto differs = [&, first = second(locals[0])](double time) {
    return second(time) != first;
  };
  return std::any_of(locals, locals + size, differs) ? kNaN : second(locals[0]);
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
  require(!known() || !later.known() || calendar.day == later.calendar.day,
          "The samples have different calendars. Convert one to the other's.");
  const double dated = std::max(last, later.last) - std::min(first, later.first);
  if (later.stated)
    stated = stated ? together(*stated, *later.stated, dated / kDaysInYear) : later.stated;
  if (!known()) {
    calendar = later.calendar;
  } else if (later.known()) {
    if (calendar.time_of_day != later.calendar.time_of_day) calendar.time_of_day = kNaN;
    calendar.one_a_year = false;
  }
  const bool without_bins = (known() && bins.empty()) || (later.known() && later.bins.empty());
  ordered = ordered && later.ordered && last <= later.first;
  first = std::min(first, later.first);
  last = std::max(last, later.last);
  resolution = std::min(resolution, later.resolution);
  width = std::max(width, later.width);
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

Period period_of(const double* times, const double* locals, std::size_t size,
                 const std::size_t* positions) {
  Period period;
  std::vector<Stretch>& bins = period.bins;
  bool rising = true;  // the local times, which go back when the clocks do
  double latest = -kInfinity;
  const auto tidy = [&] {
    if (!rising) std::sort(bins.begin(), bins.end(), earlier);
    settle(period);
  };
  std::size_t sorted = 0;  // bins
  for (std::size_t i = 0; i < size; ++i) {
    const double time = locals != nullptr ? locals[i] : times[i];
    require(std::abs(time) < 1e12 && std::abs(times[i]) < 1e12, "The time at position ", i,
            " is missing or out of range. Give it one, or remove that value.");
    if (period.resolution > 1 || (period.resolution == 1 && time != std::floor(time)))
      period.resolution = std::min(period.resolution, calendar_unit(time));
    period.ordered = period.ordered && period.last <= times[i];
    rising = rising && latest <= time;
    latest = time;
    period.first = std::min(period.first, times[i]);
    period.last = std::max(period.last, times[i]);

    const std::size_t at = positions != nullptr ? positions[i] : i;
    const double start = std::floor(time / period.width) * period.width;
    Stretch* home = bins.empty() ? nullptr : &bins.back();
    if (!rising && sorted > 0) {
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
  if (period.resolution >= 1) {
    period.calendar.time_of_day = 0;
  } else if (locals != nullptr) {
    period.calendar.time_of_day = shared_time_of_day(locals, size);
  }
  return period;
}

}  // namespace tailwise::detail
