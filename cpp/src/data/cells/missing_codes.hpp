// The numbers in a file's column that stand for a missing value.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "support/numerics/special.hpp"

namespace tailwise::detail {

/// Whether a number is one that people and programs write for "missing".
inline bool is_usual_code(double value) {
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

/// Takes out the codes that are known, and the usual ones if they lie far from the data. Each is
/// judged when it first appears.
class Codes {
 public:
  enum Verdict : std::uint8_t { known, guessed, kept, passed };
  struct Code {
    Verdict verdict = known;
    std::size_t count = 0;
  };

  /// Without `least` none is guessed. A positive one below it is reported, and kept.
  Codes(const std::vector<double>& named, std::optional<double> least) : least_(least) {
    for (const double code : named) codes_[code] = {};
  }

  bool can_judge(const double* values, std::size_t size) const {
    constexpr std::size_t kEnough = 20;
    if (seen_ >= kEnough || !least_) return true;
    const Ends ends = ends_of(values, size);
    return ends.codes.empty() || seen_ + ends.others >= kEnough;
  }

  /// Writes NaN over them. A positive one is not guessed if some row that has it is `spared`, which
  /// may be null.
  void take(double* values, std::size_t size, const bool* spared, bool single) {
    for (auto& [code, about] : codes_) erase(code, about, values, spared, size, single);
    if (!least_) return;
    const Ends ends = ends_of(values, size);
    seen_ += ends.others;
    low_ = std::min(low_, ends.low);
    high_ = std::max(high_, ends.high);
    for (auto& [code, about] : codes_) {
      if (about.verdict == guessed && low_ <= code && code <= high_) about.verdict = passed;
    }
    for (const auto& [code, count] : ends.codes) {
      if (seen_ < 5 || !is_far(code, count) || codes_.count(code) > 0) continue;
      bool real = code > 0 && code < *least_;
      for (std::size_t i = 0; code > 0 && spared != nullptr && i < size; ++i)
        real = real || (spared[i] && values[i] == code);
      Code& about = codes_[code] = {real ? kept : guessed};
      erase(code, about, values, spared, size, single);
    }
  }

  std::vector<std::tuple<double, std::size_t, int>> found() const {
    std::vector<std::tuple<double, std::size_t, int>> all;
    for (const auto& [code, about] : codes_) {
      if (about.count > 0) all.emplace_back(code, about.count, about.verdict);
    }
    return all;
  }

 private:
  /// The usual codes at either end with their counts, and the values between them.
  struct Ends {
    std::map<double, std::size_t> codes;
    std::size_t others = 0;
    double low = kInfinity;
    double high = -kInfinity;
  };

  static Ends ends_of(const double* values, std::size_t size) {
    Ends ends;
    for (double floor = -kInfinity, ceiling = kInfinity;;) {
      std::size_t others = 0;
      double low = kInfinity;
      double high = -kInfinity;
      for (std::size_t i = 0; i < size; ++i) {
        const double value = values[i];
        if (!(value > floor && value < ceiling)) continue;
        ++others;
        if (value >= low && value <= high) continue;
        low = std::min(low, value);
        high = std::max(high, value);
      }
      ends = {std::move(ends.codes), others, low, high};
      const auto is_code = [&](double end) {
        if (ends.others == 0 || !is_usual_code(end)) return false;
        ends.codes[end] = static_cast<std::size_t>(std::count(values, values + size, end));
        return true;
      };
      if (is_code(ends.high)) {
        ceiling = ends.high;
      } else if (is_code(ends.low)) {
        floor = ends.low;
      } else {
        return ends;
      }
    }
  }

  bool is_far(double code, std::size_t count) const {
    const double wanted = (count >= 3 ? 1.5 : 5) * (high_ - low_);
    return (code < 0 && low_ >= 0) || (wanted > 0 && std::max(code - high_, low_ - code) > wanted);
  }

  /// Many files hold codes in single precision. But a whole number's neighbour is a number too.
  static void erase(double code, Code& about, double* values, const bool* spared, std::size_t size,
                    bool single) {
    const bool rounds = single || code != std::floor(code) || std::abs(code) > 1e15;
    const double rounded =
        rounds ? static_cast<float>(std::clamp(code, -3.4028234e38, 3.4028234e38)) : code;
    for (std::size_t i = 0; i < size; ++i) {
      if (values[i] != code && values[i] != rounded) continue;
      if (about.verdict == guessed && code > 0 && spared != nullptr && spared[i]) continue;
      ++about.count;
      if (about.verdict != kept) values[i] = kNaN;
    }
  }

  std::map<double, Code> codes_;
  std::optional<double> least_;
  std::size_t seen_ = 0;
  double low_ = kInfinity;
  double high_ = -kInfinity;
};

}  // namespace tailwise::detail
