// What makes paths near-linear. A criterion is a sum of a smooth function over sorted points, so
// the points in a narrow enough panel can be replaced by a few Chebyshev nodes whose weights match
// their moments. Panels are halved until the criterion, at its current parameters, says that they
// are narrow enough; one that ends up with few points is summed directly. A panel's moments are
// kept, and extended as k grows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "support/kernels/kernels.hpp"
#include "support/numerics/buffer.hpp"
#include "support/numerics/linear.hpp"
#include "support/numerics/special.hpp"

namespace tailwise::detail {

template <int N>
struct Chebyshev {
  Vector<N> nodes;
  /// Column m: each node's share of the m-th polynomial.
  Matrix<N> lagrange;

  static const Chebyshev& rule() {
    static const Chebyshev made = [] {
      Chebyshev c;
      for (int i = 0; i < N; ++i) {
        const double angle = kPi * (i + 0.5) / N;
        c.nodes[i] = std::cos(angle);
        for (int m = 0; m < N; ++m) c.lagrange(i, m) = (m == 0 ? 1 : 2) * std::cos(m * angle) / N;
      }
      return c;
    }();
    return made;
  }
};

/// A binary subdivision of monotone points, grown on demand. Each panel carries a Payload.
template <class Payload>
class PanelTree {
 public:
  struct Panel {
    std::size_t begin, end;
    double first, last;  // the points at begin and at end - 1
    std::size_t halves = 0;
    Payload payload{};
  };

  PanelTree(const double* points, std::size_t size, std::size_t few) : points_(points), few_(few) {
    panels_.reserve(size > few ? 15 : 1);
    add(0, size);
  }

  Panel& operator[](std::size_t index) { return panels_[index]; }
  std::size_t index_of(const Panel& panel) const {
    return static_cast<std::size_t>(&panel - panels_.data());
  }

  /// Splits the first k points among `direct(begin, end)` and `whole(panel, end)`; `whole`
  /// returns false to have the panel halved.
  template <class Direct, class Whole>
  void cover(std::size_t k, const Direct& direct, const Whole& whole, std::size_t index = 0) {
    const std::size_t begin = panels_[index].begin;
    if (begin >= k) return;
    const std::size_t end = std::min(panels_[index].end, k);
    if (end - begin <= few_) return direct(begin, end);
    if (whole(panels_[index], end)) return;
    if (panels_[index].halves == 0) halve(index);
    const std::size_t halves = panels_[index].halves;
    cover(k, direct, whole, halves);
    cover(k, direct, whole, halves + 1);
  }

 private:
  void add(std::size_t begin, std::size_t end) {
    panels_.push_back({begin, end, points_[begin], points_[end - 1]});
  }

  void halve(std::size_t index) {
    const Panel& panel = panels_[index];
    const std::size_t begin = panel.begin;
    const std::size_t end = panel.end;
    const double middle = panel.first / 2 + panel.last / 2;
    const double* split =
        panel.first < panel.last
            ? std::lower_bound(points_ + begin, points_ + end, middle)
            : std::lower_bound(points_ + begin, points_ + end, middle, std::greater<>());
    auto at = static_cast<std::size_t>(split - points_);
    if (at == begin || at == end) at = begin + (end - begin) / 2;
    panels_[index].halves = panels_.size();
    add(begin, at);
    add(at, end);
  }

  const double* points_;
  std::size_t few_;
  std::vector<Panel> panels_;
};

/// The first k of some monotone points, as a short weighted list. k must not decrease.
class CompressedPoints {
 public:
  CompressedPoints(const double* points, std::size_t size)
      : points_(points), tree_(points, size, kFew) {}
  /// Points that recur, and are short enough as they are. `ends` counts them, up to and with each.
  CompressedPoints(const double* points, const std::vector<std::size_t>& ends)
      : points_(points), tree_(points, 1, kFew), ends_(&ends) {}

  /// `smooth(first, last)` says whether the criterion is well interpolated between two points.
  template <class Smooth>
  Points first(std::size_t k, const Smooth& smooth) {
    if (ends_ != nullptr) return with_counts(k);
    if (k <= kWorthwhile) return {points_, nullptr, k};
    const auto fits = [&](const Span& span) {
      return span.first == span.last || smooth(span.first, span.last);
    };
    // From one step or one k to the next, the same panels usually serve.
    const bool served = k == k_ || (open_ && k <= tree_[*open_].end);
    if (served && std::all_of(spans_.begin(), spans_.end(), fits)) {
      if (k > k_ && open_) weigh(tree_[*open_], k, size_ - kPanelNodes);
    } else {
      size_ = 0;
      spans_.clear();
      const auto direct = [&](std::size_t begin, std::size_t end) {
        make_room();
        std::copy(points_ + begin, points_ + end, &at_[size_]);
        std::fill_n(&weight_[size_], kFew, 1.0);
        size_ += end - begin;
        open_.reset();
      };
      tree_.cover(k, direct, [&](Tree::Panel& panel, std::size_t end) {
        if (!fits({panel.first, panel.last})) return false;
        append(panel, end);
        return true;
      });
    }
    k_ = k;
    return {at_.data(), weight_.data(), size_};
  }

 private:
  static constexpr std::size_t kFew = 24;
  static constexpr std::size_t kWorthwhile = 96;
  using Nodes = Vector<kPanelNodes>;
  struct Moments {
    std::size_t count = 0;
    Nodes weights = Nodes::Zero();
  };
  using Tree = PanelTree<Moments>;
  struct Span {
    double first, last;
  };

  Points with_counts(std::size_t k) {
    weight_.clear();
    for (std::size_t i = 0, from = 0; from < k; from = (*ends_)[i++])
      weight_.push_back(static_cast<double>(std::min((*ends_)[i], k) - from));
    return {points_, weight_.data(), weight_.size()};
  }

  void make_room() {
    if (size_ + kFew <= at_.size()) return;
    at_.resize(2 * size_ + 120);
    weight_.resize(at_.size());
  }

  void append(Tree::Panel& panel, std::size_t end) {
    make_room();
    spans_.push_back({panel.first, panel.last});
    const double half_width = panel.last / 2 - panel.first / 2;
    if (std::abs(half_width) < 1e-307) {
      at_[size_] = panel.first;
      weight_[size_++] = static_cast<double>(end - panel.begin);
      open_.reset();
      return;
    }
    Eigen::Map<Nodes>{&at_[size_]} =
        (panel.first + half_width) + half_width * Chebyshev<kPanelNodes>::rule().nodes.array();
    weigh(panel, end, size_);
    size_ += kPanelNodes;
    open_ = tree_.index_of(panel);
  }

  /// Gives the nodes from this slot on the weights of the panel's points up to `end`.
  void weigh(Tree::Panel& panel, std::size_t end, std::size_t slot) {
    Moments& moments = panel.payload;
    if (const std::size_t from = panel.begin + moments.count; from < end) {
      const double half_width = panel.last / 2 - panel.first / 2;
      kernels().node_weights(points_ + from, end - from, panel.first + half_width, half_width,
                             Chebyshev<kPanelNodes>::rule().lagrange.data(),
                             moments.weights.data());
      moments.count = end - panel.begin;
    }
    Eigen::Map<Nodes>{&weight_[slot]} = moments.weights;
  }

  const double* points_;
  Tree tree_;
  const std::vector<std::size_t>* ends_ = nullptr;
  Buffer<double> at_, weight_;
  std::size_t size_ = 0, k_ = 0;
  /// Those of the panels in the list, and the one that it ends with, if it ends with nodes.
  std::vector<Span> spans_;
  std::optional<std::size_t> open_;
};

}  // namespace tailwise::detail
