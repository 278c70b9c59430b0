#include "models/histogram/grouped_likelihood.hpp"

#include "models/likelihood/criterion.hpp"

namespace tailwise::detail {
namespace {

class ParetoCurve final : public TailCurve {
 public:
  /// `logs` is the exponential law of the log excesses.
  ParetoCurve(const TailCurve& logs, double threshold)
      : threshold_(threshold), start_(logs.start()), gamma_(logs.parameters()[1].raw) {}

  double threshold() const override { return threshold_; }
  double start() const override { return start_; }
  double level(double depth) const override {
    return times_exp(threshold_, gamma_ * (depth - start_));
  }
  double depth(double level) const override {
    return start_ + log_ratio(level, threshold_) / gamma_;
  }
  double endpoint() const override { return kInfinity; }
  double growth() const override { return gamma_; }
  std::vector<Parameter> parameters() const override { return {{"gamma", gamma_, true, 0}}; }

 private:
  double threshold_, start_, gamma_;
};

}  // namespace

GroupedLikelihood::GroupedLikelihood(const Histogram& buckets, const Cut& cut, bool is_hill)
    : threshold_(cut.threshold), is_hill_(is_hill), optimum_{{&gpd_family()}} {
  const auto excess = [&](double edge) {
    return is_hill ? log_ratio(edge, threshold_) : edge - threshold_;
  };
  Design& design = optimum_.design;
  const auto k = static_cast<double>(cut.k);
  double n = 0;
  double passed = 0;
  for (std::size_t i = 0; i < buckets.counts.size(); ++i) {
    const auto count = static_cast<double>(buckets.counts[i]);
    n += count;
    if (count == 0 || buckets.edges[i] < threshold_) continue;
    const Range range{0, excess(buckets.edges[i]), excess(buckets.edges[i + 1]), count};
    // The unit is about the median excess.
    if (2 * passed < k) design.unit = std::isinf(range.high) ? range.low : range.high;
    passed += count;
    data_.ranges.push_back(range);
  }
  for (Range& range : data_.ranges) {
    range.low /= design.unit;
    range.high /= design.unit;
  }
  if (is_hill) design.gamma = 0;
  design.centre = is_hill ? 0 : threshold_;
  design.start = std::log(n / k);
  design.start_variance = (1 - k / n) / k;
}

bool GroupedLikelihood::is_determined() const { return data_.ranges.size() >= (is_hill_ ? 2 : 3); }

Status GroupedLikelihood::solve() {
  const Criterion criterion(optimum_.design, data_);
  Status status = Status::not_converged;
  for (const auto& [gamma, log_scale] : {std::pair(0.1, 0.0), {0.8, -1.0}, {0.0, -3.0}}) {
    const Coordinates start = Eigen::Vector2d(gamma, log_scale).tail(optimum_.design.size());
    const Solution<kAny> found = criterion.optimum_from(start);
    status = found.status == Status::ok && !settle(found.x) ? Status::no_optimum : found.status;
    if (status == Status::ok) break;
  }
  return status;
}

bool GroupedLikelihood::settle(const Eigen::VectorXd& x) {
  if (x.size() != optimum_.design.size()) return false;
  optimum_.x = x;
  optimum_.covariance = Criterion(optimum_.design, data_).covariance(x);
  return optimum_.covariance.allFinite() && optimum_.covariance(0, 0) > 0;
}

CurvePtr GroupedLikelihood::curve() const {
  if (is_hill_) return std::make_shared<ParetoCurve>(optimum_.law(), threshold_);
  return std::make_shared<Law>(optimum_.law());
}

Functional GroupedLikelihood::on_design(const Functional& f) const {
  if (!is_hill_) return f;
  return [this, f](const TailCurve& logs) { return f(ParetoCurve(logs, threshold_)); };
}

ConfidenceSet GroupedLikelihood::ranges(double z, bool by_profile) const {
  ConfidenceSet own = delta_set(optimum_, z, true);
  // The profile takes the chance of passing the threshold as known.
  if (by_profile) own = profile_set(optimum_, data_, z);
  return {[this, own = std::move(own)](const Functional& f) { return own.of(on_design(f)); }};
}

std::vector<double> GroupedLikelihood::standard_errors() const {
  std::vector<double> errors(is_hill_ ? 1 : 2);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    errors[i] = standard_error(
        optimum_, on_design([i](const TailCurve& tail) { return tail.parameters()[i].raw; }));
  }
  return errors;
}

double GroupedLikelihood::log_likelihood() const {
  return Criterion(optimum_.design, data_).log_likelihood(optimum_.x);
}

// Buckets are joined, from the threshold up, until five values are expected in each.
double GroupedLikelihood::fit_pvalue() const {
  constexpr double kFewestExpected = 5;
  const Design& design = optimum_.design;
  const Law law = optimum_.law();
  double k = 0;
  for (const Range& range : data_.ranges) k += range.count;
  double statistic = 0;
  int cells = 0;
  double expected_beyond = k;
  double seen_beyond = k;
  double seen = 0;
  for (const Range& range : data_.ranges) {
    seen += range.count;
    const double depth = law.depth(design.centre + design.unit * range.high) - law.start();
    const double beyond = std::isinf(range.high) ? 0 : k * std::exp(-depth);
    const double expected = expected_beyond - beyond;
    if (expected < kFewestExpected || beyond < kFewestExpected) continue;
    statistic += square(seen - expected) / expected;
    ++cells;
    expected_beyond = beyond;
    seen_beyond -= seen;
    seen = 0;
  }
  statistic += square(seen_beyond - expected_beyond) / expected_beyond;
  const int freedom = cells - design.size();
  return freedom > 0 ? chi_squared_sf(statistic, freedom) : 1;
}

}  // namespace tailwise::detail
