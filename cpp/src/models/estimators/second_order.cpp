// The second-order parameter rho.
#include <algorithm>
#include <cmath>

#include "data/sample/counted.hpp"
#include "models/estimators/estimator.hpp"
#include "models/estimators/logs.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

double estimate_rho(const SampleState& sample) {
  const std::size_t positive = sample.positive_kept();
  require(positive < sample.kept() || sample.kept() == sample.n,
          "Estimating rho takes nearly all the positive values, and the sample kept only its top ",
          sample.kept(), ". Fix rho, or keep every value.");
  require(positive >= 5, "Estimating rho takes at least 5 positive values, and there are ",
          positive, ". Fix rho, or use GPD, which needs none.");
  if (sample.is_counted()) check_repeats(positive, "Estimating rho");
  return estimate_rho(sample.top(positive));
}

double estimate_rho(const Top& positive) {
  const std::size_t k =
      std::min(positive.size - 1, static_cast<std::size_t>(std::pow(positive.size, 0.995)));
  const Buffer<double> drops = log_drops(positive);
  double m1 = 0;
  double m2 = 0;
  double m3 = 0;
  for (std::size_t j = 0; j < k; ++j) {
    const double t = drops[k] - drops[j];
    m1 += t;
    m2 += t * t / 2;
    m3 += t * t * t / 6;
  }
  const auto count = static_cast<double>(k);
  const double a2 = std::log(m2 / count) / 2;
  const double ratio = (std::log(m1 / count) - a2) / (a2 - std::log(m3 / count) / 3);
  const double rho = -std::abs(3 * (ratio - 1) / (ratio - 3));
  if (std::isnan(rho)) {
    throw FitError(Status::ties, "rho cannot be estimated from values that are all tied. Fix rho.");
  }
  return rho;
}

void check_rho(double rho) {
  require(rho >= -20 && rho <= -0.01, "rho must be negative, from -20 to -0.01, not ", rho,
          ". The usual choice is -1.");
}

double rho_in_use(const Rho& setting, double estimate) {
  check_rho(setting.value);
  return setting.source == Rho::Source::estimate ? std::clamp(estimate, kLowestRho, kHighestRho)
                                                 : setting.value;
}

void note_clamped_rho(const Rho& setting, double estimate, std::vector<std::string>& notes) {
  const double used = rho_in_use(setting, estimate);
  if (setting.source != Rho::Source::estimate || used == estimate) return;
  notes.push_back(text("rho was estimated at ", estimate, " and clamped to ", used,
                       ", so the bias correction is uncertain."));
}

}  // namespace tailwise::detail
