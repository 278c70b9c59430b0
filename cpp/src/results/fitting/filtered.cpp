#include "results/fitting/filtered.hpp"

#include "data/series/order.hpp"
#include "support/text.hpp"

namespace tailwise::detail {
namespace {

constexpr const char* kNotForMaxima =
    "The volatility is for a series of returns, and not for maxima. Leave out one of the two.";

}  // namespace

void check_filtered(const FitOptions& options, const Method& method) {
  if (options.volatility == Volatility::none) return;
  require(!std::holds_alternative<GEV>(method), kNotForMaxima);
  require(options.covariates.empty() && options.history.empty() && !options.pool,
          "The volatility takes no covariates, history or pool. Leave them out.");
}

std::shared_ptr<const Filter> filter_for(Request& request) {
  refuse_censored(request.data(), "The volatility");
  require(request.data().reported_above.empty(),
          "The volatility needs every return, and not just those above a threshold.");
  require(request.data().years.empty(), kNotForMaxima);
  request.sample = in_time_order(request.sample, "The volatility");
  if (request.bound) check_within(request.data(), request.data().top(1)[0], *request.bound);
  return std::make_shared<const Filter>(fit_filter(request.data()));
}

Request filtered(Request request, std::shared_ptr<const Filter> filter) {
  request.sample = rescaled(request.data(), *filter);
  if (request.threshold) *request.threshold -= filter->mean;
  if (request.bound) *request.bound -= filter->mean;
  request.filter = std::move(filter);
  return request;
}

}  // namespace tailwise::detail
