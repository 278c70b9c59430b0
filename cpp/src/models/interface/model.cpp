#include "models/interface/model.hpp"

#include <algorithm>

#include "data/censoring/survival.hpp"

namespace tailwise::detail {

void refuse_influence(const Request& request) {
  require(request.sample.censored() == 0,
          "A fit to censored values has no influence function. Fit without the marks to see that "
          "of the method.");
  require(!request.data().hides_some(),
          "A fit with reporting thresholds has no influence function. Fit without them to see "
          "that of the method.");
  refuse(
      "This method has no influence function. Hill, Moment, GPD, EPD, ERM, RatioERM and "
      "DualDivergence have one.");
}

Resampling resampling_with_marks(const Request& request, Fitted (*fit)(const Request&)) {
  const auto refit = [request, fit, all = survival_of(request.data())](Random random) -> CurvePtr {
    std::vector<double> values(request.sample.n());
    std::vector<bool> marks(values.size());
    std::vector<double> floors;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t rank = random.below(values.size());
      values[i] = all->values()[rank];
      marks[i] = all->censored(rank);
      if (all->has_floors()) floors.push_back(all->floor(rank));
    }
    Request drawn = request;
    drawn.sample = values;
    drawn.sample.set_censored(marks);
    if (all->has_floors()) drawn.sample.set_reported_above(floors);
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
