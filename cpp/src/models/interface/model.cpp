#include "models/interface/model.hpp"

#include <algorithm>

#include "data/censoring/survival.hpp"

namespace tailwise::detail {

void refuse_influence(const Plan& plan) {
  require(!plan.has(Feature::buckets),
          "A fit to a histogram has no influence function, which is that of a single value. Fit "
          "single values to see that of the method.");
  require(!plan.data().is_partial(),
          "A fit to censored values, or with reporting thresholds, has no influence function. Fit "
          "without them to see that of the method.");
  refuse(
      "This method has no influence function. Hill, Moment, GPD, EPD, ERM, RatioERM and "
      "DualDivergence have one.");
}

Resampling resampling_with_marks(const Plan& plan, Fitted (*fit)(const Plan&)) {
  const SampleState& data = plan.data();
  const auto refit =
      [plan, fit, all = survival_of(data),
       own = floors_by_rank(data, data.hides_some() ? data.n : 0)](Random random) -> CurvePtr {
    std::vector<double> values(plan->sample.n());
    std::vector<bool> marks(values.size());
    std::vector<double> floors;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t rank = random.below(values.size());
      values[i] = all->values()[rank];
      marks[i] = all->censored(rank);
      if (all->has_floors()) floors.push_back(own[rank]);
    }
    Sample drawn(values);
    drawn.set_censored(marks);
    if (all->has_floors()) drawn.set_reported_above(floors);
    const ModelPtr model = fit(plan.with([&](Job& job) { job.sample = drawn; })).model;
    return {model, &model->curve()};
  };
  return {refit, false, true};
}

double Model::fitted_count() const {
  const std::vector<Parameter> all = parameters();
  return static_cast<double>(
      std::count_if(all.begin(), all.end(), std::mem_fn(&Parameter::fitted)));
}

void check_k(const SampleState& sample, std::size_t k) {
  require(k >= 1 && k < sample.n, "k must be from 1 to n - 1 = ", sample.n - 1, ", not ", k, ".");
}

Top top_over(const SampleState& sample, std::size_t k, double threshold, std::size_t spare,
             bool as_runs) {
  if (spare == 0) return (as_runs ? sample.ranked(k) : sample.top(k)).followed_by(threshold);
  const Top above = sample.top(k + spare);
  Buffer<double> values(above.x, above.x + above.size);
  values.insert(values.begin() + static_cast<std::ptrdiff_t>(k), threshold);
  return make_top(std::move(values), above.n).first(k + 1);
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

std::size_t pile_at_top(const Top& top) {
  const std::size_t at_top = top.end_of_ties(0);
  std::size_t rival = 0;
  for (std::size_t begin = at_top, next = 0; begin < top.size && next < 3; ++next) {
    rival = std::max(rival, top.end_of_ties(begin) - begin);
    begin = top.end_of_ties(begin);
  }
  return at_top >= 4 && at_top > 2 * rival ? at_top : 0;
}

bool note_ties(const Top& all, std::size_t discounted, bool on_spacings, const char* effect,
               Notes& notes) {
  const Top top = all.without_first(std::min(discounted, all.size - 2));
  const std::size_t k = top.size - 1;
  std::size_t distinct = 0;
  std::size_t biggest = 0;
  for (std::size_t begin = 0, end = 0; begin < top.size; begin = end, ++distinct) {
    end = top.end_of_ties(begin);
    if (distinct > 0) biggest = std::max(biggest, end - begin);
  }
  const bool heavy =
      (biggest >= 5 && (10 * biggest >= k || (2 * distinct < k && 50 * biggest >= k))) ||
      (on_spacings && 20 * distinct < 17 * k);
  if (heavy) {
    notes.push_back(text("There are heavy ties: the top ", top.size, " values take only ", distinct,
                         " different ones. ", effect));
  }
  return heavy || top.end_of_ties(0) >= 4;
}

}  // namespace tailwise::detail
