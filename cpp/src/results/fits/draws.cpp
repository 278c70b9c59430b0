// Draws from a fit's whole law.
#include <algorithm>

#include "data/censoring/survival.hpp"
#include "results/fits/fit_state.hpp"
#include "support/numerics/parallel.hpp"
#include "support/text.hpp"

namespace tailwise {

void detail::to_levels(const FitState& fit, double* values, std::size_t size) {
  const SampleState& data = fit.data();
  if (fit.plan->yearly) {
    for (std::size_t i = 0; i < size; ++i) {
      poll_interrupt(i);
      values[i] = fit.view().answer({Quantity::Kind::isf, std::min(values[i], 1 - 0x1p-53)});
    }
    return;
  }
  require(data.kept() == data.n && !data.declustered,
          "Draws below the threshold come from the data, and this sample holds only the extremes. "
          "Fit the whole data, without keep or declustering.");
  const View view = fit.view();
  const EmpiricalLaw body = view.body();
  const Top all = body.left_out.taken_from(data.ranked(data.n));
  const auto survival = survival_of(data);
  view.bounded(fit.model->curve(), [&](const TailCurve& curve) {
    const double share = std::exp(-curve.start());
    const double threshold = curve.threshold();
    const auto n = static_cast<double>(all.size);
    for (std::size_t i = 0; i < size; ++i) {
      poll_interrupt(i);
      const double p = std::min(values[i], 1 - 0x1p-53);
      const auto rank = [&] {
        return survival ? survival->rank_at(p)
                        : std::min(static_cast<std::size_t>(p * n), all.size - 1);
      };
      values[i] = fit.plan->frame.outward(p <= share ? curve.level(-std::log(p))
                                                     : std::min(all[rank()], threshold));
    }
    return 0.0;
  });
}

std::vector<double> Fit::rvs(std::size_t count, std::uint64_t seed) const {
  detail::Random random(seed, 0);
  std::vector<double> values(count);
  for (double& value : values) value = random.uniform();
  detail::to_levels(*state_, values.data(), count);
  return values;
}

}  // namespace tailwise
