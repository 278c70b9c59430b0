#include "models/estimators/estimator.hpp"

#include <algorithm>

#include "support/numerics/quadrature.hpp"
#include "support/text.hpp"

namespace tailwise {

const char* to_string(Status status) {
  constexpr std::array<const char*, 8> kNames{"ok",         "too_few",       "ties",    "no_root",
                                              "no_optimum", "not_converged", "invalid", "bad_data"};
  return kNames.at(static_cast<std::size_t>(status));
}

namespace detail {

/// The smallest alpha that no larger one contradicts. If the more efficient of two estimators is
/// sound, the variance of their difference is the difference of their variances (Hausman's test).
void solve_choosing_alpha(const Estimator& estimator, const Solver& solver, Estimate& e) {
  constexpr std::array<double, 5> kAlphas{0, 0.1, 0.25, 0.5, 1};
  constexpr double kCritical = 2.5;
  std::vector<std::pair<Estimate, double>> fits;
  const Estimate blank = e;
  for (const double alpha : kAlphas) {
    e = blank;
    e.alpha = alpha;
    solver(e);
    if (e.status == Status::ok) fits.emplace_back(e, covariance_of(estimator, e)(0, 0));
  }
  for (auto low = fits.begin(); low != fits.end(); ++low) {
    const bool contradicted = std::any_of(low + 1, fits.end(), [&](const auto& high) {
      const double variance = std::max(high.second - low->second, 0.05 * high.second);
      return square(high.first.value[0] - low->first.value[0]) > square(kCritical) * variance;
    });
    e = low->first;
    if (!contradicted) return;
  }
}

std::vector<Parameter> Estimator::parameters(const Estimate& e) const {
  return {{"gamma", e.value[0], true, 0}};
}

double Estimator::level(const Estimate& e, double s) const {
  return times_exp(e.threshold, e.value[0] * s);
}

double Estimator::depth(const Estimate& e, double x) const {
  return invert_rising([&](double s) { return log_ratio(level(e, s), x); }, 0);
}

double rho_for(const Method& method, const SampleState& sample) {
  return estimates_rho(method) ? estimate_rho(sample) : -1;
}

Estimate solve(const Estimator& estimator, const Top& top) {
  Estimate e;
  solve(estimator, estimator.prepare(top)(top.size - 1, false), top, top.size - 1, e);
  return e;
}

Covariance covariance_of(const Estimator& estimator, const Estimate& e) {
  Covariance out = Covariance::Zero();
  out(kShift, kShift) = 1 / e.count();
  estimator.covariance(e, out);
  return out;
}

std::string failure_message(const Traits& traits, Status status, std::size_t k) {
  const std::string head = text(traits.name, " has no estimate at k = ", k, ": ");
  switch (status) {
    case Status::too_few:
      return text(head, "too few values. Use a k of at least ", traits.smallest_k, ".");
    case Status::ties:
      return head +
             "too many of the top values are tied. Try a larger k, or the automatic fit, which "
             "allows for rounding.";
    case Status::no_root:
      return head +
             "its equation has no root, because the top values do not thin out as a Pareto tail "
             "does. Try a larger k, or GPD, which allows a short tail.";
    case Status::invalid:
      return head +
             "the solution is not a tail whose levels rise. Try a larger k, or a method with "
             "fewer parameters.";
    default:
      return text(head,
                  status == Status::no_optimum
                      ? "the criterion has no optimum inside the parameter space"
                      : "the iteration did not settle",
                  ". Small k, ties and a tail of another shape all cause this. Try a larger k",
                  traits.alpha.value > 0 ? ", a smaller alpha" : "", traits.remedy,
                  " or the automatic fit.");
  }
}

}  // namespace detail
}  // namespace tailwise
