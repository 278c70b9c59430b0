#include "models/automatic/codes.hpp"

#include <algorithm>
#include <array>

#include "data/sample/gaps.hpp"

namespace tailwise::detail {
namespace {

/// Whether these ties lie too far past the values below them to be a cap or a heap.
bool detached(const Top& top, std::size_t first, std::size_t end, bool usual) {
  const Top rest = top.without_first(end);
  const double origin = rest[std::min(rest.size - 1, rest.n / 2)];
  const std::size_t above = rest.count_above(origin);
  const std::size_t count = end - first;
  if (above < 3)
    return usual && rest[0] > rest[rest.size - 1] &&
           top[first] - rest[0] > 5 * (rest[0] - rest[rest.size - 1]);
  const std::size_t known = std::clamp<std::size_t>(above * 2 / 3, 2, 30);
  const std::vector<double> y = unrounded_logs(rest, known + 1, origin);
  double slope = 0;
  for (std::size_t j = 0; j < known; ++j) slope += (y[j] - y[known]) / static_cast<double>(known);
  // One step of a coarse scale is no gap.
  const std::size_t next = rest.end_of_ties(0);
  const double step = next > 1 ? rest[0] - rest[next] : 0;
  const double gap =
      std::log(std::max(top[first] - step, rest[0]) - origin) - std::log(rest[0] - origin);
  // Had they been cut down to a cap, so many would have fallen into the gap on their way.
  const double missing = static_cast<double>(count) * gap / slope;
  if (!usual) return count >= 3 && gap > std::log(10.0) && missing > 15;
  if (first > 0) return missing > 30 && count > 10 * next;
  return missing > 30 || (missing > 5 && gap > std::log(count == 1 ? 3.0 : 1.5));
}

}  // namespace

bool is_usual_code(double value) {
  constexpr std::array<double, 13> kOthers{8888,
                                           88888,
                                           9998,
                                           99998,
                                           32767,
                                           32768,
                                           65535,
                                           2147483647,
                                           2147483648,
                                           4294967295,
                                           9.96921e36,
                                           3.4028235e38,
                                           1.7976931348623157e308};
  const double size = std::abs(value);
  const auto near = [&](double code) {
    return std::abs(size - code) <= 1e-7 * code;
  };  // as a float
  if (!(size >= 9.98)) return false;
  if (std::any_of(kOthers.begin(), kOthers.end(), near)) return true;
  const double power = std::pow(10.0, std::round(std::log10(size)));
  if (size >= 1e19) return near(power);
  if (size == power) return false;
  for (const double last : {1.0, 0.1, 0.01, 0.001, 0.0001}) {
    if (near(power - last) && power >= 1000 * last / (last == 1 ? 10 : 1)) return true;
  }
  return false;
}

std::optional<Ranks::Run> find_code(const Top& top) {
  for (std::size_t first = 0; 2 * first < top.size;) {
    const std::size_t end = top.end_of_ties(first);
    if (end == top.size) break;
    // Real values may lie beyond a code, but then it must outnumber them.
    if (end - first > first && top[first] != 0) {
      const bool usual = is_usual_code(top[first]);
      if ((usual || (first == 0 && end >= 3)) && detached(top, first, end, usual))
        return Ranks::Run{first, end - first};
    }
    // So the next that could be one reaches twice as deep as this ends.
    first = top.count_above(top[std::min(2 * end, top.size - 1)]);
  }
  return std::nullopt;
}

}  // namespace tailwise::detail
