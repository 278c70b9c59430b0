// The ERM loss through panels. Within a panel of ranks the mean is nearly constant, so the loss is
// interpolated in the regressor, and expanded in the mean about the nearest of a series of bands.

#include "models/estimators/criteria.hpp"
#include "support/numerics/parallel.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kFewSpacings = 24;
constexpr double kBandWidth = 0.4;    // in the log of the mean
constexpr double kWidestRanks = 0.8;  // in rho times the log rank
constexpr double kWidestMeans = 1.25;

}  // namespace

SpacingSums::SpacingSums(const double* regressor, const double* z, std::size_t size, bool compress)
    : regressors_(regressor), z_(z), compress_(compress), tree_(regressor, size, kFewSpacings) {}

const SpacingPanel& SpacingSums::series(Tree::Panel& panel, std::size_t end, double mean,
                                        double alpha) const {
  const auto& rule = Chebyshev<kRankNodes>::rule();
  auto& bands = panel.payload;
  auto found = std::find_if(bands.begin(), bands.end(), [&](const auto& band) {
    return band->alpha == alpha && mean >= band->lowest && mean < band->highest;
  });
  if (found == bands.end()) {
    const double rung = std::round(std::log(mean) / kBandWidth);
    auto band = std::make_unique<Band>(Band{std::exp((rung - 0.501) * kBandWidth),
                                            std::exp((rung + 0.501) * kBandWidth),
                                            alpha,
                                            0,
                                            {}});
    SpacingPanel& made = band->panel;
    made.half_width = (panel.last - panel.first) / 2;
    made.centre = panel.first + made.half_width;
    made.mean = std::exp(rung * kBandWidth);
    for (int i = 0; i < kRankNodes; ++i) {
      made.regressor[i] = made.centre + made.half_width * rule.nodes[i];
    }
    found = bands.insert(bands.end(), std::move(band));
  }
  Band& band = **found;
  for (std::size_t from = panel.begin + band.count; from < end; from = panel.begin + band.count) {
    const std::size_t size = std::min<std::size_t>(end - from, 1U << 20U);
    poll_before_pass(size);
    kernels().erm_absorb(regressors_ + from, z_ + from, size, alpha, rule.lagrange.data(),
                         band.panel);
    band.count += size;
  }
  return band.panel;
}

LossSums SpacingSums::operator()(std::size_t k, const ErmTerms& terms) {
  LossSums sums{};
  if (!compress_) poll_before_pass(k);
  if (!compress_ || k <= 2 * kFewSpacings) {
    kernels().erm(regressors_, z_, k, terms, sums);
    return sums;
  }
  // Neighbouring direct stretches are joined, which fills the registers.
  std::size_t from = 0;
  std::size_t to = 0;
  const auto flush = [&] {
    if (from < to) kernels().erm(regressors_ + from, z_ + from, to - from, terms, sums);
  };
  const auto direct = [&](std::size_t begin, std::size_t end) {
    if (begin != to) {
      flush();
      from = begin;
    }
    to = end;
  };
  const auto mean_at = [&](double regressor) {
    return terms.gamma + terms.b * (terms.joint ? std::exp(-terms.rho * (regressor - terms.end))
                                                : regressor / terms.end);
  };
  chosen_.clear();
  tree_.cover(k, direct, [&](Tree::Panel& panel, std::size_t end) {
    if (terms.joint && (panel.last - panel.first) * std::max(-terms.rho, 0.5) > kWidestRanks)
      return false;
    const double first = mean_at(panel.first);
    const double last = mean_at(panel.last);
    if (!(first < kWidestMeans * last && last < kWidestMeans * first)) return false;
    chosen_.push_back(&series(panel, end, (first + last) / (2 * terms.unit), terms.alpha));
    return true;
  });
  flush();
  kernels().erm_panels(chosen_.data(), chosen_.size(), terms, sums);
  return sums;
}

}  // namespace tailwise::detail
