// The top values of a stream's recent past, in memory that is set aside once.
#include <algorithm>
#include <utility>

#include "results/monitor/monitor_state.hpp"

namespace tailwise::detail {
namespace {

template <class Io>
void describe_pane(Io& io, Pane& pane, std::size_t seen) {
  io(pane.first, pane.floor, pane.size);
  require_intact(pane.size <= std::min(pane.values.size(), pane.count) && pane.first <= seen &&
                 pane.count <= seen - pane.first && pane.floor < kInfinity);
  for (std::size_t i = 0; i < pane.size; ++i) {
    io(pane.values[i], pane.positions[i]);
    require_intact(std::isfinite(pane.values[i]) && pane.positions[i] < seen &&
                   pane.positions[i] >= (i > 0 ? pane.positions[i - 1] + 1 : pane.first));
  }
}

}  // namespace

void Pane::cut_at(double level) {
  double* const x = values.data();
  std::size_t* const where = positions.data();
  std::size_t left = 0;
  for (std::size_t i = 0, end = size; i < end; ++i) {
    const double value = x[i];
    x[left] = value;
    where[left] = where[i];
    left += value >= level ? 1 : 0;
  }
  size = left;
}

void Pane::thin(std::size_t keep, std::vector<double>& scratch) {
  if (size <= keep) return;
  double* const sorted = scratch.data();
  std::copy_n(values.data(), size, sorted);
  kernels().sort(sorted, size, keep - 1, keep);
  const double last = sorted[keep - 1];
  // Of the values that tie with the last, the earliest stay.
  auto spare = std::count(sorted + keep, sorted + size, last);
  for (std::size_t i = size; spare > 0;) {
    if (values[--i] != last) continue;
    values[i] = -kInfinity;
    --spare;
  }
  cut_at(last);
  floor = last;
}

Recent::Recent(std::size_t window, std::size_t keep)
    : window_(window),
      keep_(keep),
      length_(length_of(0)),
      open_(std::min(window / kPanes + 1, 2 * keep)),
      ring_(kPanes, Pane(std::min(window / kPanes + 1, keep))),
      scratch_(std::min(window + 1, 2 * keep)) {}

std::size_t Recent::room_for(std::size_t window, std::size_t keep) {
  return kPanes * std::min(window / kPanes + 1, keep) + 5 * std::min(window, keep);
}

// Any kPanes in a row make exactly the window.
std::size_t Recent::length_of(std::size_t pane) const {
  const std::size_t slot = pane % kPanes;
  return (slot + 1) * window_ / kPanes - slot * window_ / kPanes;
}

void Recent::add(const double* x, std::size_t size, double sign, std::size_t position) {
  taken_ += size;
  while (size > 0) {
    const std::size_t run = std::min({size, open_.room(), length_ - open_.count});
    open_.likelihood(run, [=](std::size_t i) { return std::pair(sign * x[i], position + i); });
    open_.count += run;
    x += run;
    position += run;
    size -= run;
    if (open_.count == length_) close(position);
    if (open_.room() == 0) open_.thin(keep_, scratch_);
  }
}

void Recent::close(std::size_t next_position) {
  open_.thin(keep_, scratch_);
  Pane& pane = ring_[closed_ % kPanes];
  std::copy_n(open_.values.data(), open_.size, pane.values.data());
  std::copy_n(open_.positions.data(), open_.size, pane.positions.data());
  pane.size = std::exchange(open_.size, 0);
  pane.count = std::exchange(open_.count, 0);
  pane.first = std::exchange(open_.first, next_position);
  open_.floor = -kInfinity;
  length_ = length_of(++closed_);
}

Sample Recent::sample(Tail tail, std::size_t seen) {
  Pane all(scratch_.size());
  const auto join = [&](const Pane& pane) {
    for (std::size_t left = pane.size; left > 0;) {
      const std::size_t run = std::min(left, all.room());
      const double* x = &pane.values[left - 1];
      const std::size_t* where = &pane.positions[left - 1];
      all.likelihood(run, [=](std::size_t i) { return std::pair(*(x - i), *(where - i)); });
      left -= run;
      if (all.room() == 0) all.thin(keep_, scratch_);
    }
    all.first = pane.first;
    all.count += pane.count;
  };
  join(open_);
  const std::size_t whole = std::min(closed_, open_.count > 0 ? kPanes - 1 : kPanes);
  for (std::size_t age = 1; age <= whole; ++age) {
    Pane& pane = ring_[(closed_ - age) % kPanes];
    // What `keep` later values have passed will never be among the top again.
    pane.cut_at(all.floor);
    join(pane);
  }
  all.thin(keep_, scratch_);

  SampleState state;
  state.options = {keep_, tail, NanPolicy::omit};
  state.n = all.count;
  state.omitted = seen - all.first - all.count;
  state.present = all.size;
  require_intact(state.present == state.kept());
  state.values.resize(all.size);
  state.labels.resize(all.size);
  state.positions.resize(all.size);
  const double sign = state.sign();
  for (std::size_t row = 0, i = all.size; i-- > 0; ++row) {
    state.values[row] = sign * all.values[i];
    state.labels[row] = all.positions[i];
    state.positions[row] = all.positions[i] - all.first;
  }
  return make_sample(std::move(state));
}

template <class Io>
void Recent::describe(Io& io, std::size_t seen) {
  io(taken_);
  require_intact(taken_ <= seen);
  if constexpr (Io::kReads) {
    closed_ = taken_ / window_ * kPanes;
    for (open_.count = taken_ % window_; open_.count >= length_of(closed_); ++closed_)
      open_.count -= length_of(closed_);
    length_ = length_of(closed_);
  }
  describe_pane(io, open_, seen);
  require_intact(open_.room() > 0);
  std::size_t end = open_.first;
  for (std::size_t age = 1; age <= std::min(closed_, kPanes); ++age) {
    Pane& pane = ring_[(closed_ - age) % kPanes];
    pane.count = length_of(closed_ - age);
    describe_pane(io, pane, end);
    end = pane.first;
  }
}

template void Recent::describe(Reader& io, std::size_t seen);
template void Recent::describe(Writer& io, std::size_t seen);

}  // namespace tailwise::detail
