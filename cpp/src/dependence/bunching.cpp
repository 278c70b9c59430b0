#include "dependence/bunching.hpp"

#include <algorithm>

#include "numerics/special.hpp"

namespace tailwise::detail {
namespace {

/// The degrees of freedom of a variance ratio.
double freedom(double n, double block) { return 1.5 * n / block; }

std::vector<double> block_lengths(double n) {
  std::vector<double> lengths;
  for (int halvings = 0; std::ldexp(n / 10, -halvings) >= 2; ++halvings)
    lengths.push_back(std::ldexp(n / 10, -halvings));
  return lengths;
}

}  // namespace

double variance_ratio(const Scores& scores, double n, double block) {
  const std::size_t size = scores.size();
  const auto place = [&](std::size_t i) {
    return i < size ? scores[i].place : scores[i - size].place + n;
  };
  const auto value = [&](std::size_t i) { return scores[i < size ? i : i - size].value; };
  double total = 0;
  double squares = 0;
  double pairs = 0;
  double ahead = 0;   // the scores within a block after the i-th
  double moment = 0;  // and those times their places
  for (std::size_t i = 0, end = 0; i < size; ++i) {
    for (; end < i + size && (end <= i || place(end) - place(i) < block); ++end) {
      ahead += value(end);
      moment += value(end) * place(end);
    }
    ahead -= value(i);
    moment -= value(i) * place(i);
    pairs += value(i) * (ahead - (moment - ahead * place(i)) / block);
    total += value(i);
    squares += square(value(i));
  }
  const double mean_part = square(total) / n;
  return (squares + 2 * pairs - block * mean_part) / ((squares - mean_part) * (1 - block / n));
}

double settled_ratio(const Scores& scores, double n) {
  double best = 1;
  double found = 1;
  for (const double block : block_lengths(n)) {
    const double ratio = variance_ratio(scores, n, block);
    const double surely = ratio / (1 + std::sqrt(2 / freedom(n, block)));
    if (!(surely > best)) continue;
    best = surely;
    found = ratio;
  }
  return found;
}

bool is_bunched(const Scores& marks, double n, double shortest) {
  const std::vector<double> lengths = block_lengths(n);
  return std::any_of(lengths.begin(), lengths.end(), [&](double block) {
    // Wilson and Hilferty's cube root, and an allowance for how few pairs short blocks hold.
    const double variance = 2 / (9 * freedom(n, block));
    const double ratio = variance_ratio(marks, n, block);
    const double pairs = square(static_cast<double>(marks.size())) * block / n;
    return block >= shortest && ratio > 1.15 &&
           std::cbrt(ratio) - 1 + variance > (2.8 + 1.5 / std::sqrt(pairs)) * std::sqrt(variance);
  });
}

}  // namespace tailwise::detail
