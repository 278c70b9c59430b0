#include "results/fitting/yearly.hpp"

#include <algorithm>

#include "adapters/yearly/yearly_model.hpp"
#include "data/dependence/storms.hpp"
#include "models/automatic/automatic.hpp"
#include "models/parametric/parametric.hpp"
#include "models/pilot/pilot.hpp"
#include "models/threshold/threshold_model.hpp"
#include "results/fits/intervals.hpp"
#include "support/text.hpp"

namespace tailwise {
namespace detail {
namespace {

/// A threshold that leaves fewer storms is lowered, unless the caller gave it.
constexpr std::size_t kFewStorms = 30;

bool chooses_its_storms(const Request& request) {
  return std::holds_alternative<Auto>(request.method) && !request.k && !request.threshold;
}

Storms storms_for(const Fitted& fitted) {
  const Request& request = fitted.request;
  const Apart& apart = fitted.model->apart();
  const bool automatic = std::holds_alternative<Auto>(request.method);
  return storms_of(request.data(), automatic ? apart.discounted : Ranks(),
                   chooses_its_storms(request) ? kInfinity : fitted.model->threshold());
}

std::string duration(double days) {
  if (days >= 1) return counted(static_cast<std::size_t>(days + 1e-6), "day");
  return days * 24 >= 1 ? counted(static_cast<std::size_t>(days * 24), "hour")
                        : text(std::round(days * 86400 * 100) / 100, " seconds");
}

/// The weights that the fit to the whole series gave to those peaks that are suspects.
std::vector<double> suspect_peaks(const Fitted& fitted, const Top& peaks) {
  const Apart& apart = fitted.model->apart();
  if (fitted.model->abilities().without_suspects == nullptr) return {};
  const Top values = apart.discounted.taken_from(fitted.request.data().top(fitted.model->k()));
  std::vector<double> weights;
  for (std::size_t j = 0; j < peaks.size; ++j) {
    const std::size_t rank = values.count_above(peaks[j]);
    if (rank >= apart.suspects) break;
    weights.push_back(rank < apart.weights.size() ? apart.weights[rank] : 1);
  }
  return weights;
}

/// The peaks of storms have the shape of the values, and a dispersion of their own.
std::shared_ptr<const Borrowed> shape_alone(Borrowed borrowed) {
  for (Pull* pull : {&borrowed.tight, &borrowed.loose}) {
    const auto [shape, both, dispersion] = pull->precision;
    pull->precision = {shape - (dispersion > 0 ? square(both) / dispersion : 0), 0, 0};
  }
  borrowed.relative = false;
  borrowed.dispersion_weight = 0;
  return std::make_shared<const Borrowed>(borrowed);
}

Fitted fit_to_storms(const Fitted& fitted) {
  const Model& model = *fitted.model;
  Request request = fitted.request;
  require(request.sample.censored() == 0 && !request.covariates,
          "These values cluster in time, and the peaks of their storms cannot be fitted with ",
          request.covariates ? "covariates. Fit a GEV with them to the yearly maxima."
                             : "censored values. Fit the yearly maxima, marking those cut off.");
  require(!model.apart().unnamed,
          "Some rows look to be in the wrong unit, and the smaller of them cannot be told from "
          "storms. Correct them, or if they are real set outliers to 'keep'.");
  const Storms storms = storms_for(fitted);
  const Top peaks = storms.sound();
  const bool automatic = std::holds_alternative<Auto>(request.method);
  if (peaks.size < (automatic ? 20 : 6)) {
    throw FitError(Status::too_few,
                   text("The values cluster in time, and hold only ", counted(peaks.size, "storm"),
                        ": too few for a yearly fit. Use a longer record",
                        request.sample.kept() < request.sample.n() ? ", or a larger keep." : "."));
  }
  if (!chooses_its_storms(request) && !request.threshold) {
    // Some methods read one value past the threshold.
    const std::size_t k =
        std::max(peaks.count_above(model.threshold()), std::min(model.k(), kFewStorms));
    request.k = storms.errors.place_of(std::min(k, peaks.size - 2));
  }
  request.sample = storms.sample;
  request.of_storms = true;
  request.from_format_1 = false;
  if (request.is_pooled()) request.borrowed = shape_alone(*request.borrowed);
  Fitted found = automatic
                     ? fit_automatic_to_storms(request, storms.errors, suspect_peaks(fitted, peaks))
                 : request.is_pooled() ? fit_parametric(request)
                                       : dynamic_cast<const ThresholdModel&>(model).refit(request);
  if (model.kind() == ModelKind::piloted) found = with_pilot(std::move(found));
  const std::string why = text(
      "The values cluster in time, so the fit is to the peaks of storms: the "
      "values that none within ",
      duration(storms.days), " passes.");
  found.explanation = sentences({why, found.explanation});
  return found;
}

}  // namespace

std::size_t values_for_yearly(const Fitted& fitted) {
  const SampleState& data = fitted.request.data();
  if (!has_storms(fitted.request)) return 0;
  const Sample storms = storms_for(fitted).sample;
  const double cut = state_of(storms).top(storms.kept())[storms.kept() - 1];
  return data.column().scan(std::nextafter(cut, -kInfinity)).above;
}

}  // namespace detail

Fit Fit::yearly(std::optional<double> per_year) const {
  const detail::Request& request = state_->request;
  if (request.filter) detail::refuse_years();
  if (request.yearly) {
    detail::require(per_year.value_or(*request.yearly) == *request.yearly,
                    "This fit is of the year's most extreme value already. Leave per_year out.");
    return *this;
  }
  const double rate = detail::values_a_year(sample(), per_year, &state_->model->curve());
  if (rate == 1 && (!request.data().years.empty() || std::holds_alternative<GEV>(method())))
    return *this;
  if (!state_->model->abilities().has_levels()) state_->model->curve().level(1);  // says why not
  const bool storms = detail::has_storms(request);
  detail::Fitted each = storms ? detail::fit_to_storms(*state_) : detail::Fitted(*state_);
  if (!storms) {
    const std::string assumed =
        detail::text("A year is taken to hold ", rate, " values, and their ",
                     request.data().declustered ? "clusters" : "extremes", " to be independent.");
    each.explanation = detail::sentences({each.explanation, assumed});
  }
  return detail::make_fit(detail::make_yearly(std::move(each), rate));
}

}  // namespace tailwise
