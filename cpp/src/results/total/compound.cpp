#include "results/total/compound.hpp"

#include <algorithm>
#include <complex>
#include <map>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

using Complex = std::complex<double>;

/// The tilt over the whole grid. What wraps around is under exp(-tilt) of any probability, and
/// rounding errors grow by exp(tilt). A level just past the atom at 0 needs more digits of a large
/// probability, and gets the steeper one.
constexpr int kTilt = 10;
constexpr int kSteepTilt = 18;
/// How much of a grid is used, and the least that makes it worth its cells.
constexpr double kMostUsed = 0.9;
constexpr double kLeastUsed = 0.2;
/// The sum lies short of the grid with a chance under exp(-kUnlikely).
constexpr double kUnlikely = 40;
/// A mean beyond a level that is under this share of the level is lost in rounding errors.
constexpr double kRounding = 1e-13;
/// Enough cells to find out roughly where a level is.
constexpr std::size_t kScouting = 128;

double precise_log1p(double x) { return std::log1p(x); }
Complex precise_log1p(Complex z) {
  return {std::log1p(2 * z.real() + std::norm(z)) / 2, std::atan2(z.imag(), 1 + z.real())};
}

/// 1 - exp(z), to full precision near 0.
Complex one_less_exp(Complex z) {
  if (z.real() < -kUnlikely) return 1;
  const double growth = std::expm1(z.real());
  const double sine = std::sin(z.imag() / 2);
  const double cosine = std::cos(z.imag() / 2);
  return {2 * sine * sine * (1 + growth) - growth, -2 * sine * cosine * (1 + growth)};
}

/// The log of the point at which a generating function is taken for this frequency.
Complex log_point(std::size_t frequency, std::size_t cells, int tilt) {
  return Complex(-tilt, -2 * kPi * static_cast<double>(frequency)) / static_cast<double>(cells);
}

}  // namespace

struct Transforms::Work {
  struct Table {
    std::vector<double> tilt;
    /// 1 less each point, and its inverse.
    std::vector<Complex> gap, per_gap;
  };

  const Table& table(std::size_t cells, int tilt) {
    Table& found = tables[{cells, tilt}];
    for (std::size_t j = found.tilt.size(); j < cells; ++j) {
      found.tilt.push_back(std::exp(log_point(0, cells, tilt).real() * static_cast<double>(j)));
      if (j > cells / 2) continue;
      found.gap.push_back(one_less_exp(log_point(j, cells, tilt)));
      found.per_gap.push_back(std::conj(found.gap.back()) / std::norm(found.gap.back()));
    }
    return found;
  }

  Eigen::FFT<double> fft{{}, Eigen::FFT<double>::HalfSpectrum};
  std::map<std::pair<std::size_t, int>, Table> tables;
  std::vector<Complex> spectrum;
};

Transforms::Transforms() : work_(std::make_unique<Work>()) {}
Transforms::~Transforms() = default;

Compound::Compound(const Severity& severity, double limit, Count count, std::size_t cells,
                   Transforms& transforms)
    : severity_(severity), limit_(limit), count_(count), cells_(cells), work_(*transforms.work_) {}

template <class Number>
Number Compound::log_none(Number chance) const {
  const double surplus = count_.dispersion - 1;
  if (surplus == 0) return -count_.per_year * chance;
  const double reach = severity_.reach();
  return -count_.per_year * reach / surplus * precise_log1p(chance / reach * surplus);
}

double Compound::reach() const {
  return severity_.reach() > 0 ? -std::expm1(log_none(severity_.reach())) : 0;
}

// With many values a year, the sum lies far from 0, and the grid need only begin there. Chernoff's
// bound says where.
void Compound::lay(double step, std::size_t cells) {
  poll_before_pass(cells);
  step_ = step;
  first_ = 0;
  one_.resize(cells);
  sum_.clear();
  severity_.lay(step, one_);
  if (log_none(one_[0]) > -kUnlikely) return;
  for (std::size_t span = cells / 16; span > 0; span /= 2) {
    const double rate = 1.5 / static_cast<double>(span);
    const double factor = std::exp(-rate);
    double series = 0;
    for (std::size_t j = std::min(cells, 32 * span); j-- > 0;) series = series * factor + one_[j];
    first_ = std::max(first_, std::floor(-(kUnlikely + log_none((1 - factor) * series)) / rate));
  }
}

// If S(z) generates the severity's survival function, 1 - (1 - z) S(z) generates its law. Working
// with survival functions throughout keeps the digits of small probabilities.
void Compound::transform() {
  const std::size_t cells = one_.size();
  const int tilt = steep_ && first_ == 0 ? kSteepTilt : kTilt;
  const Transforms::Work::Table& table = work_.table(cells, tilt);
  std::vector<Complex>& spectrum = work_.spectrum;
  sum_.resize(cells);
  spectrum.resize(cells / 2 + 1);
  for (std::size_t j = 0; j < cells; ++j) sum_[j] = one_[j] * table.tilt[j];
  work_.fft.fwd(spectrum.data(), sum_.data(), static_cast<Eigen::Index>(cells));
  for (std::size_t j = 0; j < spectrum.size(); ++j) {
    const Complex logs = log_none(table.gap[j] * spectrum[j]) - first_ * log_point(j, cells, tilt);
    spectrum[j] = one_less_exp(logs) * table.per_gap[j];
  }
  work_.fft.inv(sum_.data(), spectrum.data(), static_cast<Eigen::Index>(cells));
  for (std::size_t j = 0; j < cells; ++j) sum_[j] /= table.tilt[j];
}

bool Compound::suits(double x, std::size_t cells) const {
  const auto size = static_cast<double>(cells);
  const double at = cells_to(x);
  if (sum_.size() != cells || at >= kMostUsed * size) return false;
  if (first_ == 0) return at > kLeastUsed * size;
  // A grid that begins late is as wide as its own blur, so it suits only levels near its own.
  return at < 0 || (made_for_ >= 0 && at > made_for_ - kLeastUsed * size / 2);
}

void Compound::hold(double x, std::size_t cells) {
  if (suits(x, cells)) return;
  const auto size = static_cast<double>(cells);
  require(x > 1e-280 && x < 1e280, "A total of ", x, " is beyond what floating-point numbers can ",
          "be added up to. Rescale the data, or give the layer a limit.");
  const double base = limit_ < 1e280 ? limit_ : 1;
  double step = std::ldexp(base, std::ilogb(x / (kMostUsed * size)) - std::ilogb(base) - 1);
  while (x >= kMostUsed * size * step) step *= 2;
  // The later the grid begins, the finer it can be.
  for (lay(step, cells); first_ > 0 && cells_to(x) > 0; step /= 2) {
    lay(step / 2, cells);
    if (cells_to(x) < kMostUsed * size) continue;
    lay(step, cells);
    break;
  }
  made_for_ = cells_to(x);
  transform();
}

double Compound::at_edge(std::size_t cell, bool end) const {
  const std::size_t node = cell + (end ? 1 : 0);
  const double at = (first_ + static_cast<double>(node)) * step_;
  if (at == 0) return reach();
  if (node == 0) return 1;
  const double across = (sum_[node - 1] + sum_[node]) / 2;
  if (limit_ < 4 * step_ || std::abs(std::remainder(at, limit_)) > step_ / 4 || cell == 0)
    return across;
  const double own = 1.5 * sum_[cell] - 0.5 * sum_[end ? cell - 1 : cell + 1];
  return end ? std::fmax(own, across) : std::fmin(own, across);
}

double Compound::sf(double x) {
  if (x == 0 || reach() == 0) return reach();
  if (std::isinf(x)) return 0;
  hold(x, cells_);
  const double at = cells_to(x) + 1e-7;  // an atom at x is not beyond it, however x was rounded
  if (at < 0) return 1;
  const auto cell = static_cast<std::size_t>(at);
  const double off = 2 * (at - static_cast<double>(cell)) - 1;
  const double found = sum_[cell] + std::abs(off) * (at_edge(cell, off > 0) - sum_[cell]);
  return std::clamp(found, 0.0, reach());
}

double Compound::stop_loss(double x) {
  if (std::isinf(x) || reach() == 0) return 0;
  if (x == 0 || std::isinf(mean())) return mean();
  hold(x, cells_);
  const double at = cells_to(x);
  if (at < 0) return mean() - x;
  const auto cell = static_cast<std::size_t>(at);
  const double part = at - static_cast<double>(cell);
  const double slope = at_edge(cell, true) - at_edge(cell, false);
  const double below =
      std::accumulate(sum_.begin(), sum_.begin() + static_cast<std::ptrdiff_t>(cell), 0.0) +
      part * (sum_[cell] - slope * (1 - part) / 2);
  const double within = count_.per_year * std::accumulate(one_.begin(), one_.end(), 0.0);
  const double beyond = severity_.mean_beyond(step_ * static_cast<double>(one_.size()));
  const double on_grid = step_ * (within - first_ - below);
  return (on_grid > kRounding * x * reach() ? on_grid : 0) + count_.per_year * beyond;
}

double Compound::isf_from(double guess, double p, std::size_t cells) {
  constexpr int kMostRounds = 60;
  const auto size = static_cast<double>(cells);
  const auto used = static_cast<std::ptrdiff_t>(kMostUsed * size);
  for (int round = 0; round < kMostRounds; ++round) {
    hold(guess, cells);
    const auto cell = static_cast<std::size_t>(
        std::find_if(sum_.begin(), sum_.begin() + used, [&](double own) { return own <= p; }) -
        sum_.begin());
    if (cell == static_cast<std::size_t>(used)) {
      guess = (first_ + 1.5 * size) * step_;
      continue;
    }
    // It lies in the half cell on one side of this node, or at an atom there.
    auto at = static_cast<double>(cell);
    if (const double after = at_edge(cell, false); p < after) {
      at += (after - p) / (after - sum_[cell]) / 2;
    } else if (const double before = cell > 0 ? at_edge(cell - 1, true) : 1; p > before) {
      at -= (p - before) / (sum_[cell - 1] - before) / 2;
    }
    guess = (first_ + std::max(at, 1e-3)) * step_;
    if (!suits(guess, cells)) continue;
    if (first_ == 0) break;
    // Only the finest grid will do, or one of more cells might come out no finer.
    const double step = step_;
    sum_.clear();
    hold(guess, cells);
    if (step_ >= step) break;
  }
  return guess;
}

double Compound::isf(double p) {
  if (p >= reach()) return 0;
  const double largest = severity_.isf(std::min(p / count_.per_year, severity_.reach() / 2));
  const double others = count_.per_year * severity_.mean_up_to(largest);
  steep_ = p > reach() / 10;
  return isf_from(isf_from(largest + others, p, kScouting), p, cells_);
}

}  // namespace tailwise::detail
