#include <algorithm>

#include "data/sample/counted.hpp"
#include "data/sample/intake.hpp"
#include "io/storage/storage.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe_bins(Io& io, SampleState& s) {
  double before = -1e12;
  std::size_t count = 0;
  io.each(s.period.bins, [&](Stretch& bin) {
    io(bin.first, bin.last, bin.count, bin.first_at, bin.last_at);
    require_intact(before < bin.first && bin.first <= bin.last && bin.last < 1e12 && bin.count > 0);
    before = bin.last;
    count += bin.count;
  });
  require_intact(s.period.width > 0 && (count == 0 || count == s.seen()));
}

template <class Io>
void describe_calendar(Io& io, Period& period) {
  Calendar& calendar = period.calendar;
  io(calendar.day, calendar.time_of_day, calendar.one_a_year);
  io.choice(calendar.start_month, 12);
  require_intact(calendar.day > 0.9 && calendar.day < 1.1 && calendar.start_month >= 1);
  if (!period.stated) return;
  io.choice(period.stated->source, Stated::Source::merged);
  io.each(period.stated->spans, [&](Span& span) {
    io(span.first, span.last);
    require_intact(span.first < span.last);
  });
}

template <class Io>
void describe_origin(Io& io, SampleState& s) {
  Origin origin = s.origin ? *s.origin : Origin{};
  io(origin.column, origin.rows);
  io.each(origin.remarks, [&](std::string& remark) { io(remark); });
  if (io.version() >= 4) io(origin.newest_first, origin.note_on_order);
  if (origin.column || origin.rows || !origin.remarks.empty())
    s.origin = std::make_shared<const Origin>(std::move(origin));
}

template <class Io>
void describe_seasons(Io& io, SampleState& s) {
  bool known = s.seasons != nullptr;
  io(known);
  if (!known) return;
  Seasons own = s.seasons ? *s.seasons : Seasons{};
  for (std::uint64_t& bits : own.present) io(bits);
  io(own.missing, own.observed.first, own.observed.last);
  require_intact(own.missing.empty() || own.missing.size() == Seasons::kCells);
  s.seasons = std::make_shared<const Seasons>(std::move(own));
}

template <class Io>
void describe_histogram(Io& io, SampleState& s) {
  Histogram own = s.histogram ? *s.histogram : Histogram{};
  io(own.edges, own.counts);
  if (!own.edges.empty()) s.histogram = std::make_shared<const Histogram>(std::move(own));
}

/// Its rows follow from its buckets, and are made again.
Sample histogram_from(const SampleState& stored) {
  Sample sample = sample_of(*stored.histogram, stored.options.tail);
  SampleState& own = *Access::state(sample);
  require_intact(own.n == stored.n && !stored.period.known());
  own.period = stored.period;
  own.origin = stored.origin;
  return sample;
}

template <class Io>
void describe_state(Io& io, SampleState& s) {
  io(s.options.keep);
  io.choice(s.options.tail, Tail::lower);
  io.choice(s.options.nan_policy, NanPolicy::omit);
  io(s.n, s.omitted, s.declustered, s.period.first, s.period.last, s.period.resolution,
     s.period.ordered, s.values, s.positions, s.times);
  if (io.version() < 2) return;
  std::optional<double> years;
  if (s.period.stated) years = s.period.stated->years;
  io(s.period.width, years, s.years, s.marks);
  if (Io::kReads && years) s.period.stated = {*years, Stated::Source::recorded};
  describe_bins(io, s);
  if (io.version() < 3) return;
  io(s.labels, s.locals, s.quiet.years, s.quiet.level, s.reported_above, s.counts, s.surplus,
     s.had_counts);
  require_intact(s.quiet.years.empty() ||
                 (!s.years.empty() && std::is_sorted(s.quiet.years.begin(), s.quiet.years.end())));
  std::vector<std::pair<std::string, Buffer<double>>> named(s.covariates.begin(),
                                                            s.covariates.end());
  io.each(named, [&](auto& one) { io(one.first, one.second); });
  s.covariates = {named.begin(), named.end()};
  describe_calendar(io, s.period);
  describe_origin(io, s);
  if (io.version() < 4) return;
  describe_seasons(io, s);
  describe_histogram(io, s);
}

bool counts_add_up(const SampleState& s) {
  if (!s.is_counted()) return true;
  std::size_t end = 0;
  for (std::size_t row = 0; row < s.positions.size(); ++row) {
    if (s.positions[row] < end || s.positions[row] > kMostCounted || s.counts[row] == 0 ||
        s.counts[row] > kMostCounted)
      return false;
    end = s.positions[row] + s.counts[row];
  }
  return !s.positions.empty() && s.years.empty() && !s.declustered && end <= s.seen() &&
         s.n <= kMostCounted && s.omitted <= kMostCounted;
}

}  // namespace

void describe(Writer& out, const Sample& sample) {
  SampleState s = state_of(sample).owned();
  describe_state(out, s);
}

void describe(StoredReader& in, Sample& sample) {
  SampleState s;
  s.origin = in.origin;
  describe_state(in, s);
  if (s.histogram) {
    sample = histogram_from(s);
    return;
  }
  const auto finite = [](double x) { return std::isfinite(x); };
  const auto in_range = [](double time) { return std::abs(time) < 1e12; };
  s.present = static_cast<std::size_t>(std::count_if(s.values.begin(), s.values.end(), finite));
  require_intact(s.has_size(s.values.size()) && counts_add_up(s) && s.held() == s.kept() &&
                 s.n < std::size_t{1} << 62U &&
                 std::none_of(
                     s.values.begin(), s.values.end(), [](double x) { return std::isinf(x); }) &&
                 std::all_of(s.times.begin(), s.times.end(), in_range) &&
                 std::all_of(s.locals.begin(), s.locals.end(), in_range) &&
                 s.times.size() == (s.period.known() ? s.values.size() : 0) &&
                 s.locals.size() <= s.times.size() && (s.period.known() || s.period.ordered) &&
                 (s.years.empty() || s.years.size() == s.n));
  const std::vector<double> marks(s.marks.begin(), s.marks.end());
  const std::vector<double> thresholds(s.reported_above.begin(), s.reported_above.end());
  sample = make_sample(std::move(s));
  if (!thresholds.empty()) sample = with_thresholds(sample, thresholds);
  if (!marks.empty()) sample = with_marks(sample, marks);
}

}  // namespace tailwise::detail
