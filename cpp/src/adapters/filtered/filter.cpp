#include "adapters/filtered/filter.hpp"

#include <algorithm>

#include "support/kernels/kernels.hpp"
#include "support/numerics/newton.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kFewestReturns = 100;
/// In units of the series' variance.
constexpr double kLeastOmega = 1e-9;
/// In mean absolute deviations. The crash of October 1987 was 18 to 33 of them on four stock
/// markets.
constexpr double kAbsurd = 60;
constexpr double kCrash = 15;
/// How far the solver's units are stretched, so that a step of 1 is a large one in each.
constexpr double kOfMean = 0.25;
constexpr double kOfLogOmega = 2;
constexpr double kOfPersistence = 0.2;
constexpr double kOfShare = 0.25;

/// Minus the log quasi-likelihood. The coordinates are the mean, log omega, alpha + beta, and
/// alpha's share of that, so that the constraints are a box.
class QuasiLikelihood {
 public:
  /// `standard` has the mean 0 and the variance 1.
  explicit QuasiLikelihood(const Buffer<double>& standard)
      : size_(standard.size()),
        length_((size_ + kGarchStretches - 1) / kGarchStretches),
        rows_(length_ * kGarchStretches) {
    for (std::size_t t = 0; t < length_; ++t) {
      for (std::size_t stretch = 0, i = t; stretch < kGarchStretches; ++stretch, i += length_)
        rows_[t * kGarchStretches + stretch] = i < size_ ? standard[i] : 0;
    }
  }

  static GarchTerms terms_at(const Vector<4>& x) {
    const double persistence = std::min(kOfPersistence * x[2], 1.0);
    const double alpha = persistence * std::min(kOfShare * x[3], 1.0);
    return {kOfMean * x[0], std::exp(kOfLogOmega * x[1]), alpha, persistence - alpha};
  }
  static Vector<4> coordinates(double omega, double alpha, double beta) {
    return {0, std::log(omega) / kOfLogOmega, (alpha + beta) / kOfPersistence,
            alpha / (alpha + beta) / kOfShare};
  }

  bool operator()(const Vector<4>& x, Local<4>& out) const {
    poll_interrupt();
    const GarchTerms terms = terms_at(x);
    std::array<double, kGarchParts> sums{};
    kernels().garch(rows_.data(), length_, size_, terms, sums.data());
    const Vector<4> gradient(sums[1], sums[2], sums[3], sums[4]);
    Matrix<4> hessian;
    for (int i = 0, at = 5; i < 4; ++i) {
      for (int j = 0; j <= i; ++j)
        hessian(i, j) = hessian(j, i) = sums[static_cast<std::size_t>(at++)];
    }
    const double persistence = kOfPersistence * x[2];
    const double share = kOfShare * x[3];
    Matrix<4> moves = Vector<4>(kOfMean, kOfLogOmega * terms.omega, 0, 0).asDiagonal();
    moves.bottomRightCorner<2, 2>() << kOfPersistence * share, kOfShare * persistence,
        kOfPersistence * (1 - share), -kOfShare * persistence;
    out.value = sums[0];
    out.gradient = moves.transpose() * gradient;
    out.hessian = moves.transpose() * hessian * moves;
    out.hessian(1, 1) += kOfLogOmega * out.gradient[1];
    out.hessian(2, 3) += kOfPersistence * kOfShare * (gradient[2] - gradient[3]);
    out.hessian(3, 2) = out.hessian(2, 3);
    return true;
  }

 private:
  std::size_t size_, length_;
  Buffer<double> rows_;
};

Search<4> whole_search() {
  Search<4> search{{-100, std::log(kLeastOmega) / kOfLogOmega, 0, 0},
                   {100, 5, 1 / kOfPersistence, 1 / kOfShare},
                   1,
                   1e-4};
  search.may_rest = 0b1110;
  search.most_evaluations = 100;
  return search;
}

// The quasi-likelihood can have several optima: one with a long memory and one with a short, and
// more where a few values stand out. Without volatility it is flat in beta, so the search need not
// settle. The best point reached is then as good as any.
/// The different points that the starts lead to, the best first. Unless `every_start`, two that
/// agree are enough.
std::vector<Solution<4>> optima_of(const Buffer<double>& standard, const Search<4>& search,
                                   bool every_start) {
  const QuasiLikelihood loss(standard);
  std::vector<Solution<4>> optima;
  const auto attempt = [&](double omega, double alpha, double beta) {
    const Solution<4> found =
        minimise<4>(loss, QuasiLikelihood::coordinates(omega, alpha, beta), search);
    const double gain = optima.empty() ? kInfinity : optima[0].local.value - found.local.value;
    if (std::abs(gain) < std::max(1e-6, search.least_gain)) return true;
    optima.insert(gain > 0 ? optima.begin() : optima.end(), found);
    return std::abs(gain) < 1e-4;
  };
  attempt(0.02, 0.05, 0.93);
  const bool agree = attempt(0.3, 0.2, 0.5);
  if (every_start || !agree || optima[0].status != Status::ok ||
      QuasiLikelihood::terms_at(optima[0].x).alpha < 0.01) {
    attempt(0.002, 0.01, 0.988);
    attempt(0.05, 0.6, 0.38);
  }
  return optima;
}

/// Stretches spread evenly over a series, one after another and standardised again.
Buffer<double> excerpt_of(const Buffer<double>& standard, std::size_t stretches,
                          std::size_t length) {
  Buffer<double> some(stretches * length);
  for (std::size_t i = 0; i < stretches; ++i)
    std::copy_n(&standard[i * (standard.size() - length) / (stretches - 1)], length,
                &some[i * length]);
  Eigen::Map<Eigen::ArrayXd> all(some.data(), static_cast<Eigen::Index>(some.size()));
  all -= all.mean();
  all /= std::max(std::sqrt(all.square().mean()), 1e-100);
  return some;
}

/// As `minimise`, but it steps in omega itself. The longer the series, the narrower the valley in
/// which omega is 1 - alpha - beta, and in the log of omega that is curved.
Solution<4> along_valley(const QuasiLikelihood& loss, Vector<4> start, Search<4> search) {
  const auto in_logs = [](Vector<4> x) {
    x[1] = std::log(x[1]) / kOfLogOmega;
    return x;
  };
  const auto in_omega = [&](const Vector<4>& x, Local<4>& out) {
    loss(in_logs(x), out);
    const double slope = 1 / (kOfLogOmega * x[1]);
    out.gradient[1] *= slope;
    out.hessian.row(1) *= slope;
    out.hessian.col(1) *= slope;
    out.hessian(1, 1) -= out.gradient[1] / x[1];
    return true;
  };
  for (Vector<4>* x : {&start, &search.lower, &search.upper})
    (*x)[1] = std::exp(kOfLogOmega * (*x)[1]);
  search.tolerance *= start[1];
  Solution<4> found = minimise<4>(in_omega, start, search);
  found.x = in_logs(found.x);
  return found;
}

// The optima of a long series are looked for in an excerpt. Each gets a few steps on the whole, and
// the best goes on for as long as a step is worth a fraction of a standard error.
GarchTerms optimum_of(const Buffer<double>& standard) {
  constexpr std::size_t kStretches = 8;
  constexpr std::size_t kLength = 4096;
  Search<4> search = whole_search();
  if (standard.size() <= 4 * kStretches * kLength)
    return QuasiLikelihood::terms_at(optima_of(standard, search, false)[0].x);
  search.least_gain = 1e-3;
  std::vector<Solution<4>> starts =
      optima_of(excerpt_of(standard, kStretches, kLength), search, true);
  // With alpha = 0 the variance is constant whatever beta is, so one of those is enough.
  const auto is_flat = [](const Solution<4>& one) {
    return QuasiLikelihood::terms_at(one.x).alpha == 0;
  };
  if (const auto flat = std::find_if(starts.begin(), starts.end(), is_flat); flat != starts.end()) {
    flat->x = QuasiLikelihood::coordinates(0.02, 1e-4, 0.9799);
    starts.erase(std::remove_if(flat + 1, starts.end(), is_flat), starts.end());
  }
  const QuasiLikelihood loss(standard);
  search.least_gain = 0.1;
  Search<4> brief = search;
  brief.most_evaluations = 3;
  Solution<4> best{Status::not_converged, starts[0].x, {kInfinity}};
  for (std::size_t i = 0; starts.size() > 1 && i < starts.size(); ++i) {
    const Solution<4> found = along_valley(loss, starts[i].x, brief);
    if (found.local.value < best.local.value) best = found;
  }
  best = along_valley(loss, best.x, search);
  return is_flat(best) ? GarchTerms{0, 1, 0, 0} : QuasiLikelihood::terms_at(best.x);
}

/// Makes a crash of each absurd value. Returns the mean absolute deviation of the others.
double draw_in_ticks(Eigen::Map<Eigen::ArrayXd>& values) {
  double centre = values.mean();
  double usual = (values - centre).abs().mean();
  for (Eigen::Index found = 0;;) {
    poll_before_pass(static_cast<std::size_t>(values.size()));
    const double reach = kAbsurd * usual;
    const auto sound = (values - centre).abs() <= reach;
    const Eigen::Index absurd = values.size() - sound.count();
    if (absurd == 0) return usual;
    if (absurd <= found) {
      values = sound.select(values, centre + (values - centre).sign() * kCrash * usual);
      return usual;
    }
    found = absurd;
    centre = sound.select(values, 0).sum() / static_cast<double>(values.size() - absurd);
    usual = sound.select((values - centre).abs(), 0).sum() /
            static_cast<double>(values.size() - absurd);
  }
}

void check_returns(const Buffer<double>& values) {
  require(values.size() >= kFewestReturns, "The volatility needs at least ", kFewestReturns,
          " values, and several hundred to be of use. There are ", values.size(), ".");
  // Only one value can be the majority, and this vote finds it.
  double most = 0;
  std::size_t lead = 0;
  for (const double value : values) {
    most = lead == 0 ? value : most;
    lead = value == most ? lead + 1 : lead - 1;
  }
  const auto count = static_cast<std::size_t>(std::count(values.begin(), values.end(), most));
  require(2 * count <= values.size(), "Of the ", values.size(), " values, ", count, " are ", most,
          ", which leaves no volatility to follow. Leave out the days without trading, or use "
          "longer returns.");
}

}  // namespace

Filter fit_filter(const SampleState& series) {
  const Column column = series.column();
  Buffer<double> values(column.present);
  std::copy_if(column.x, column.x + column.size, values.begin(),
               [](double value) { return !std::isnan(value); });
  check_returns(values);
  Eigen::Map<Eigen::ArrayXd> all(values.data(), static_cast<Eigen::Index>(values.size()));
  const char* beyond =
      "The values' squares are beyond what a floating-point number can hold. Rescale them.";
  require(all.abs().maxCoeff() < 1e145, beyond);
  const double usual = draw_in_ticks(all);
  poll_before_pass(values.size());
  const double centre = all.mean();
  all -= centre;
  const double unit = std::sqrt(all.square().mean());
  require(unit > 1e-150, beyond);
  all /= unit;
  const GarchTerms best = optimum_of(values);
  Filter filter{centre + unit * best.mean, unit, best.omega, best.alpha, best.beta};
  filter.absurd = kAbsurd * usual / unit;
  filter.crash = kCrash * usual / unit;
  double h = filter.first_variance();
  for (std::size_t i = 0; i < column.size; ++i) {
    if (!std::isnan(column.x[i])) h = filter.after(h, column.x[i]);
  }
  filter.variance = h;
  return filter;
}

Sample rescaled(const SampleState& series, const Filter& filter) {
  SampleState state = series.owned();
  state.reported_above = {};  // they lie far under the returns, or would have been refused
  double h = filter.first_variance();
  for (double& value : state.values) {
    if (std::isnan(value)) continue;
    const double own = h;
    h = filter.after(h, value);
    value = (value - filter.mean) * std::sqrt(filter.variance / own);
  }
  state.add_remark(
      "The fit's sample holds each value less the mean, rescaled to the next value's volatility.");
  return make_sample(std::move(state));
}

Plan filtered(const Plan& series, std::shared_ptr<const Filter> filter) {
  if (!filter) {
    series.check_bound(series.data().value_at(0));
    filter = std::make_shared<const Filter>(fit_filter(series.data()));
  }
  return series.with([&](Job& job) {
    job.sample = rescaled(series.data(), *filter);
    turn_inward({1, job.frame.inward(filter->mean)}, job);
    job.frame.origin = filter->mean;
    job.volatility = Volatility::garch;
    job.filter = filter;
  });
}

}  // namespace tailwise::detail
