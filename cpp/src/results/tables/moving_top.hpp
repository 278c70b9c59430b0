// The top values of a window that moves along a series.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

#include "data/sample/sample_state.hpp"

namespace tailwise::detail {

/// Holds every value of the window down to a floor somewhat below the top `depth`, in order.
class MovingTop {
 public:
  MovingTop(const Column& series, std::size_t depth) : series_(series), depth_(depth) {}

  /// Neither end may go back, and `depth` of the values must be present. Says whether the top
  /// `depth` changed.
  bool move_to(std::size_t begin, std::size_t end) {
    bool changed = false;
    const bool overlaps = begin < end_ && 8 * (end - end_) < end - begin;
    for (; overlaps && end_ < end; ++end_) {
      if (!(value(end_) >= floor_)) continue;
      const auto at = after(value(end_));
      changed = changed || within_depth(at);
      held_.insert(at, value(end_));
    }
    for (; overlaps && begin_ < begin; ++begin_) {
      if (!(value(begin_) >= floor_)) continue;
      const auto at = after(value(begin_)) - 1;
      changed = changed || within_depth(at);
      held_.erase(at);
    }
    if (overlaps && held_.size() >= depth_ && held_.size() <= most_) return changed;
    refill(begin, end);
    return true;
  }
  const double* values() const { return held_.data(); }

 private:
  using PlottingPosition = std::vector<double>::iterator;
  double value(std::size_t i) const { return series_.sign * series_.x[i]; }
  PlottingPosition after(double x) {
    return std::upper_bound(held_.begin(), held_.end(), x, std::greater<>());
  }
  bool within_depth(PlottingPosition at) {
    return static_cast<std::size_t>(at - held_.begin()) < depth_;
  }

  void refill(std::size_t begin, std::size_t end) {
    begin_ = begin;
    end_ = end;
    held_.clear();
    for (std::size_t i = begin; i < end; ++i) {
      if (!std::isnan(value(i))) held_.push_back(value(i));
    }
    const std::size_t size = held_.size();
    const std::size_t wanted = std::min(size, depth_ + depth_ / 2 + 16);
    kernels().sort(held_.data(), size, 0, wanted);
    floor_ = held_[wanted - 1];
    held_.erase(std::remove_if(held_.begin() + static_cast<std::ptrdiff_t>(wanted), held_.end(),
                               [&](double x) { return x < floor_; }),
                held_.end());
    most_ = 3 * held_.size();
  }

  Column series_;
  std::size_t depth_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t most_ = 0;
  double floor_ = kInfinity;
  std::vector<double> held_;
};

}  // namespace tailwise::detail
