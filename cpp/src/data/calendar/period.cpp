#include "data/calendar/period.hpp"

#include <algorithm>

#include "support/kernels/kernels.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kMostBins = 1024;
constexpr double kFurthest = 1e12;

bool is_whole(double days) { return days == static_cast<double>(static_cast<long long>(days)); }

/// The length of the longest calendar unit that starts at this time.
double calendar_unit(double days) {
  if (!is_whole(days)) return 0;
  const Date date = date_of(days);
  return date.day > 1 ? 1 : date.month > 1 ? kDaysInYear / 12 : kDaysInYear;
}

/// The start of the bin that a time is in. Without SSE4, std::floor is a call.
double bin_start(double time, double width) {
  const double bins = time / width;
  if (!(std::abs(bins) < 0x1p52)) return time;
  const auto whole = static_cast<double>(static_cast<long long>(bins));
  return (whole > bins ? whole - 1 : whole) * width;
}

/// Joins the neighbours that share a bin, and widens the bins until there are few enough.
void settle(Period& period) {
  std::vector<Stretch>& bins = period.bins;
  if (bins.size() > kMostBins) {  // widths that would join nothing are passed over
    double nearest = kInfinity;
    for (std::size_t i = 1; i < bins.size(); ++i)
      nearest = std::min(nearest, bins[i].first - bins[i - 1].first);
    while (2 * period.width <= nearest) period.width *= 2;
  }
  for (;; period.width *= 2) {
    const auto bin = [&](const Stretch& s) { return bin_start(s.first, period.width); };
    std::size_t kept = 0;
    for (std::size_t i = 1; i < bins.size(); ++i) {
      if (bins[i].first - bins[kept].first < period.width && bin(bins[i]) == bin(bins[kept])) {
        bins[kept].absorb(bins[i]);
      } else {
        bins[++kept] = bins[i];
      }
    }
    bins.resize(std::min(bins.size(), kept + 1));
    if (bins.size() <= kMostBins) return;
  }
}

/// No more than the right one, and that one if the times rise evenly. Half of it parts too many.
double width_to_start_from(const double* locals, std::size_t size, double width) {
  const std::size_t stride = size / (kMostBins + 1);
  double nearest = stride > 0 ? kFurthest : 0;
  for (std::size_t i = 0; i < kMostBins && nearest > 0; ++i) {
    const double step = locals[(i + 1) * stride] - locals[i * stride];
    nearest = step > 0 ? std::min(nearest, step) : 0;
  }
  while (width <= nearest) width *= 2;
  return width;
}

double shared_time_of_day(const double* locals, std::size_t size) {
  const auto second = [](double time) { return std::round(86400 * (time - std::floor(time))); };
  const auto differs = [&, first = second(locals[0])](double time) {
    return second(time) != first;
  };
  return std::any_of(locals, locals + size, differs) ? kNaN : second(locals[0]);
}

bool earlier(const Stretch& a, const Stretch& b) { return a.first < b.first; }

void take_in_any_order(const double* times, const double* locals, std::size_t size,
                       const std::size_t* positions, Period& period) {
  std::vector<Stretch>& bins = period.bins;
  bool rising = true;  // the local times, which go back when the clocks do
  double latest = -kInfinity;
  const auto tidy = [&] {
    if (!rising) std::sort(bins.begin(), bins.end(), earlier);
    settle(period);
  };
  std::size_t sorted = 0;  // bins
  const double* const local = locals != nullptr ? locals : times;
  const auto at = [&](std::size_t i) { return positions != nullptr ? positions[i] : i; };
  std::size_t turn = 0;
  for (std::size_t i = 0, end = 0; i < size; i = end) {
    poll_interrupt(turn++);
    const double time = local[i];
    require(std::abs(time) < kFurthest && std::abs(times[i]) < kFurthest, "The time at position ",
            i, " is missing or out of range. Give it one, or remove that value.");
    // Times that rise within one bin are taken in at once.
    const double start = bin_start(time, period.width);
    const double limit = std::min(start + period.width, kFurthest);
    end = i + 1;
    while (end < size && local[end] < limit && local[end] > local[end - 1] &&
           (locals == nullptr || (times[end] > times[end - 1] && times[end] < kFurthest))) {
      ++end;
    }
    for (std::size_t j = i; j < end && period.resolution > 1; ++j)
      period.resolution = std::min(period.resolution, calendar_unit(local[j]));
    period.ordered = period.ordered && period.last <= times[i];
    period.distinct = period.distinct && period.last < times[i];
    rising = rising && latest <= time;
    latest = local[end - 1];
    period.first = std::min(period.first, times[i]);
    period.last = std::max(period.last, times[end - 1]);

    const Stretch run{time, latest, end - i, at(i), at(end - 1)};
    Stretch* home = bins.empty() ? nullptr : &bins.back();
    if (!rising && sorted > 0) {
      home = bins.data();
      for (std::size_t left = sorted; left > 1; left -= left / 2)
        home += home[left / 2].first < start + period.width ? left / 2 : 0;
    }
    if (home != nullptr && home->first >= start && home->first < start + period.width) {
      home->absorb(run);
      continue;
    }
    bins.push_back(run);
    if (bins.size() < 2 * kMostBins) continue;
    tidy();
    sorted = bins.size();
  }
  tidy();
}

/// The same for times that are in range and each later than the one before. Few need be read.
void take_in_rising(const double* times, std::size_t size, const std::size_t* positions,
                    Period& period) {
  period.first = times[0];
  period.last = times[size - 1];
  for (std::size_t i = 0; i < size && period.resolution > 1; ++i)
    period.resolution = std::min(period.resolution, calendar_unit(times[i]));
  std::vector<Stretch>& bins = period.bins;
  const auto at = [&](std::size_t i) { return positions != nullptr ? positions[i] : i; };
  const double finest = period.width;
  for (std::size_t i = 0, end = 0, usual = 1; i < size; i = end) {
    end = i + 1;
    if (end < size && times[end] - times[i] < period.width) {
      const double limit = bin_start(times[i], period.width) + period.width;
      for (end = std::min(i + usual, size); end > i + 1 && times[end - 1] >= limit;) --end;
      while (end < size && times[end] < limit) ++end;
      usual = end - i;
    }
    bins.push_back({times[i], times[end - 1], end - i, at(i), at(end - 1)});
    if (bins.size() == 2 * kMostBins) settle(period);
  }
  if (bins.size() > kMostBins || period.width > finest) settle(period);
}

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
  distinct = (distinct || !known()) && later.distinct && last < later.first;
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
  const double* const local = locals != nullptr ? locals : times;
  period.distinct = true;
  period.width = width_to_start_from(local, size, period.width);
  period.bins.reserve(std::min(size, 2 * kMostBins));
  const TimesSeen seen = kernels().look_at_times(local, size);
  if (seen.rising && locals == nullptr && size > 0 && times[0] > -kFurthest &&
      times[size - 1] < kFurthest) {
    take_in_rising(times, size, positions, period);
  } else {
    take_in_any_order(times, locals, size, positions, period);
  }
  period.bins.shrink_to_fit();
  if (period.resolution == 1 && !seen.whole) period.resolution = 0;
  if (period.resolution >= 1) {
    period.calendar.time_of_day = 0;
  } else if (locals != nullptr) {
    period.calendar.time_of_day = shared_time_of_day(locals, size);
  }
  return period;
}

}  // namespace tailwise::detail
