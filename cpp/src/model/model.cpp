#include "model/model.hpp"

#include <algorithm>

#include "data/survival.hpp"

namespace tailwise::detail {

std::vector<double> Model::weights(const Request& /*request*/) const {
  std::vector<double> weights(k(), 1.0);
  for (const std::size_t rank : apart().discounted.listed()) weights[rank] = 0;
  return weights;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the overrides keep the points
Influence Model::influence(const Request& /*request*/, std::vector<double> /*points*/,
                           std::size_t /*rank*/) const {
  throw DataError(
      "This method has no influence function. Hill, Moment, GPD, EPD, ERM, RatioERM and "
      "DualDivergence have one.");
}

ModelPtr Model::given(const std::map<std::string, double>& /*values*/) const {
  throw DataError(
      "This fit has no covariates, so nothing can be given. Ask it for levels as it is.");
}

SpreadPtr Model::profile(const Request& /*request*/, double /*z*/) const {
  throw DataError(
      "Profile intervals are for a GEV or a GPD fitted by likelihood. Use the default intervals.");
}

Resampling resampling_with_marks(const Request& request, Fitted (*fit)(const Request&)) {
  const auto refit = [request, fit, all = survival_of(request.data())](Random random) -> CurvePtr {
    std::vector<double> values(request.sample.n());
    std::vector<bool> marks(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t rank = random.below(values.size());
      values[i] = all->values()[rank];
      marks[i] = all->censored(rank);
    }
    Request drawn = request;
    drawn.sample = values;
    drawn.sample.set_censored(marks);
    const ModelPtr model = fit(drawn).model;
    return {model, &model->curve()};
  };
  return {refit, false, true};
}

Top resample(const Source& source, std::size_t n, std::size_t count, std::optional<double> floor,
             const Random& random) {
  TopProbabilities probabilities(n, random);
  Buffer<double> values;
  values.reserve(count);
  while (values.size() < (floor ? n : count)) {
    const double value = source(probabilities.next());
    if (floor && !(value > *floor)) break;
    values.push_back(values.empty() ? value : std::min(value, values.back()));
  }
  if (floor) values.push_back(*floor);
  return make_top(std::move(values), n);
}

}  // namespace tailwise::detail
