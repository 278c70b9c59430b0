#include "models/automatic/automatic.hpp"

#include <algorithm>

#include "data/dependence/dependence.hpp"
#include "models/automatic/completion.hpp"
#include "models/automatic/detached.hpp"
#include "models/automatic/doubt.hpp"
#include "models/automatic/drift.hpp"
#include "models/automatic/far_group.hpp"
#include "models/automatic/leaning.hpp"
#include "models/automatic/readings.hpp"
#include "models/automatic/screening.hpp"
#include "models/automatic/storm_tail.hpp"
#include "models/interface/vouched.hpp"

namespace tailwise::detail {
namespace {

constexpr std::size_t kFewestUsed = 8;

/// The top half of these values, or those among the caller's top k, and then the threshold.
/// `gone` of the caller's top k are not among them.
Top window_of(const Top& sound, const Pile& pile, const Request& request, std::size_t gone) {
  if (request.threshold) {
    const double threshold = request.data().sign() * *request.threshold;
    return sound.first(sound.count_above(threshold)).followed_by(threshold);
  }
  if (request.k)
    return sound.first(std::min(sound.size, *request.k - std::min(gone, *request.k) + 1));
  const std::size_t half = std::min(sound.n / 2, kDeepestDrift);
  // In a very large sample, ties may fill all that. It takes two steps above the threshold.
  const std::size_t second = sound.end_of_ties(std::min(sound.end_of_ties(0), sound.size - 1));
  const std::size_t depth =
      std::max({half, 2 * pile.end(), pile.sure() ? 0 : std::min(second, sound.n / 2)});
  return sound.first(std::min(sound.size, depth + 1));
}

/// One of every `stride` values and then the last, from a sample that much smaller.
Top thinned(const Top& top, std::size_t stride) {
  const std::size_t count = (top.size - 1) / stride;
  Buffer<double> values(count + 1);
  for (std::size_t j = 0; j < count; ++j) values[j] = top[j * stride + stride / 2];
  values[count] = top[top.size - 1];
  return make_top(std::move(values), std::max(top.n * count / (top.size - 1), count + 1));
}

AutomaticParts fit_sound(const Top& sound, const Request& request, std::size_t gone,
                         bool upper_end = true) {
  Pile pile = pile_of(sound);
  Top window = window_of(sound, pile, request, gone);
  if ((request.k || request.threshold) && window.size <= kFewestUsed) {
    throw FitError(Status::too_few,
                   text("The automatic fit needs a k of at least ", kFewestUsed,
                        gone > 0 ? text(", besides the ", gone, " values that stand apart") : "",
                        ". Raise it, or let it choose."));
  }
  // A value that is repeated in time is one event, and no pile-up.
  const std::size_t stride = std::min(repeats(request.data()), window.size / 30);
  if (stride > 1) {
    window = thinned(window, stride);
    pile = pile_of(window);
  }
  AutomaticParts parts{fit_drift(window, pile, upper_end), window.size - 1, pile};
  if (request.of_storms && pile.count == 0) parts.fan = leaning(parts.fan, window, request.data());
  parts.k = request.k ? *request.k : request.data().count_above(parts.fan.centre()->threshold());
  parts.used = std::min(parts.used, parts.k);
  return parts;
}

/// Fits what the screening left, without its top `far` values or else without its slips.
AutomaticParts fit_without(const Screening& found, const Request& request, std::size_t far,
                           bool upper_end) {
  const std::size_t gross = found.gross.size();
  if (far > 0) return fit_sound(found.rest.without_first(far), request, gross + far, upper_end);
  const std::vector<std::size_t>& ranks = found.slips.ranks;
  const std::size_t reach = request.k ? *request.k - std::min(gross, *request.k) : 0;
  const auto inside = std::lower_bound(ranks.begin(), ranks.end(), reach) - ranks.begin();
  return fit_sound(without_slips(found.rest, found.slips), request,
                   gross + static_cast<std::size_t>(inside), upper_end);
}

void name_slips(const Slips& slips, AutomaticParts& parts) {
  parts.slip_factor = slips.factor;
  parts.slip_share = slips.share;
}

void add_other_readings(const Screening& found, const Request& request, AutomaticParts& parts) {
  const Slips& slips = found.slips;
  const bool likely = slips.log_odds > 2;
  const auto without = [&](std::size_t count) {
    return fit_without(found, request, count, false).fan;
  };
  allow_for_suspects(found.far, found.weights, without, parts);
  // Slips may explain more than the few values that have lost weight.
  const bool wider = likely && found.far == found.weights.size() && slips.likely >= found.far;
  if (slips.ranks.empty() || (found.far > 0 && !wider)) return;
  if (likely) parts.apart.suspects = slips.likely;
  try {
    parts.doubted = without(0);
  } catch (const FitError&) {
    return;  // too little is left for another reading
  }
  parts.doubt = likely ? 1 : 1 / (1 + std::exp(-slips.log_odds));
  if (likely) name_slips(slips, parts);
}

AutomaticParts fit_screened(const Screening& found, const Request& request, bool doubtful_too) {
  const Slips& slips = found.slips;
  const bool slipped = slips.sure || (doubtful_too && slips.log_odds > 2);
  AutomaticParts parts = slipped ? fit_without(found, request, 0, true)
                                 : fit_sound(found.rest, request, found.gross.size());
  parts.apart.discounted = found.gross;
  if (slipped) {
    name_slips(slips, parts);
    parts.apart.discounted.add({0, doubtful_too ? slips.likely : slips.evident});
  } else if (!doubtful_too) {
    add_other_readings(found, request, parts);
  }
  return parts;
}

// A fit to everything would bend for a gross value, and still stay far short of it. So those are
// added to the fit of the others as they were seen.
AutomaticParts fit_keeping(const Screening& found, const Request& request) {
  const std::size_t evident = found.slips.sure ? found.slips.evident : 0;
  const std::size_t errors = found.gross.size() + evident;
  const bool on_top = found.gross.leading();
  const Top all = request.data().ranked(found.rest.size + found.gross.size());
  AutomaticParts parts =
      fit_sound(all.without_first(on_top ? errors : 0), request, on_top ? errors : 0);
  parts.vouched = on_top ? errors : 0;
  const std::size_t slipped = found.slips.log_odds > 2 ? found.slips.likely : 0;
  parts.apart.suspects =
      (on_top ? found.gross.size() : 0) + std::max({found.far, slipped, evident});
  return parts;
}

AutomaticParts fit_completed(const Survival& survival, Request request) {
  const std::optional<std::size_t> k = request.k;
  if (k) request.threshold = request.data().value_at(*k);
  request.k.reset();
  const Completion whole = complete(survival, request.threshold);
  AutomaticParts parts = fit_sound(whole.values, request, 0);
  parts.k = std::max(k.value_or(parts.k), parts.pile.stragglers + 1);
  parts.used = std::min(parts.used, parts.k);
  parts.fan = parts.fan.less_sure(whole.unseen, whole.widening);
  if (survival.has_floors())
    parts.fan =
        parts.fan.stretched({whole.thinning, whole.thinning}).with_rate_error(whole.rate_error);
  return parts;
}

// A value at a limit is no error, however far out it lies or however round it is. Nor is one that
// stands apart because its threshold does.
AutomaticParts fit_censored(const Survival& survival, const Request& request, Outliers policy) {
  const FarGroup group = policy == Outliers::keep ? FarGroup{} : far_group(survival.values());
  const auto if_exact = [&](std::size_t count) {
    const bool lifted = request.data().reporting.highest >= survival.values()[count];
    return survival.exact_among(count) == count && !(survival.has_floors() && lifted) ? count : 0;
  };
  const std::size_t absurd = if_exact(group.absurd);
  const Top rest = survival.values().without_first(absurd);
  const auto suspects = [&](std::size_t count) {
    return policy != Outliers::keep && if_exact(absurd + count) > 0 ? count : 0;
  };
  std::vector<double> weights = doubtful_weights(rest);
  weights.resize(suspects(weights.size()));
  const std::size_t far = std::max({suspects(group.doubtful - std::min(absurd, group.doubtful)),
                                    suspects(detached_group(rest)), weights.size()});
  const std::size_t gone = absurd + (policy == Outliers::discount ? far : 0);
  const auto without = [&](std::size_t count) {
    return fit_completed(survival.without_first(gone + count), request);
  };
  AutomaticParts parts = without(0);
  parts.apart.discounted = Ranks(gone);
  if (policy == Outliers::automatic)
    allow_for_suspects(far, weights, [&](std::size_t count) { return without(count).fan; }, parts);
  return parts;
}

AutomaticParts fit_exact(const Request& request, std::size_t depth, Outliers policy,
                         bool of_stream) {
  const SampleState& data = request.data();
  const std::size_t spikes =
      of_stream && policy != Outliers::keep ? spike_group(data.top(data.kept())) : 0;
  const Screening found = screen(data, depth, policy == Outliers::discount, spikes);
  require(std::isfinite(found.rest[0] - found.rest[found.rest.size - 1]),
          "The values span more than a floating-point number can hold. Rescale them.");
  return policy == Outliers::keep ? fit_keeping(found, request)
                                  : fit_screened(found, request, policy == Outliers::discount);
}

std::string explain(const AutomaticParts& parts) {
  const double gamma = parts.fan.gamma();
  const char* kind = std::isfinite(parts.fan.centre()->endpoint()) ? "bounded"
                     : gamma >= 0.25                               ? "heavy"
                     : gamma >= 0.1                                ? "moderately heavy"
                                                                   : "light";
  const std::size_t discounted = parts.apart.discounted.size();
  // Every fit comes this way, and a stream takes longer to set up than this does.
  std::string words = std::string("The tail looks ") + kind + ". The fit follows the top " +
                      std::to_string(parts.k) + " values";
  if (discounted > 0) words += text(", apart from ", discounted, " taken for errors");
  words += parts.pile.sure()
               ? ", up to the pile-up that ends them."
               : ", and carries their trend on beyond the largest, allowing for it to drift.";
  return parts.vouched > 0 ? words + " " + vouched_explanation(parts.vouched) : words;
}

Fitted finished(const Request& request, AutomaticParts parts) {
  const std::size_t discounted = parts.apart.discounted.size();
  parts.k = std::max(
      parts.k, parts.apart.discounted.place_of(parts.apart.suspects) + (discounted > 0 ? 1 : 0));
  parts.k = std::max(parts.k, parts.apart.discounted.end());
  std::string explanation = explain(parts);
  return {request, make_automatic(request, std::move(parts)), std::move(explanation)};
}

AutomaticParts fit_whole(const Request& request, bool of_stream) {
  const SampleState& data = request.data();
  const std::size_t given =
      request.threshold ? request.count_beyond_threshold() : request.k.value_or(0);
  if (request.k) {
    check_k(data, given);
    data.ranked(given + 1);  // refuses a sample that kept too few
  }
  require(data.kept() >= 20,
          "The data are too short for the automatic fit: it needs 20 values and has ", data.kept(),
          ". Supply more, or name a method and give k.");
  const Outliers policy = std::get<Auto>(request.method).outliers;
  const auto survival = survival_of(data);
  AutomaticParts parts = survival ? fit_censored(*survival, request, policy)
                                  : fit_exact(request, given + 1, policy, of_stream);
  if (clusters_in_time(data)) raise_to_storms(parts, data);
  return parts;
}

}  // namespace

Fitted fit_automatic_to_storms(const Request& request, const Ranks& gross,
                               std::vector<double> weights) {
  if (std::get<Auto>(request.method).outliers == Outliers::keep) return fit_automatic(request);
  const Top rest = gross.taken_from(request.data().top(request.data().kept()));
  const std::size_t far = weights.size();
  weights.erase(std::find(weights.begin(), weights.end(), 1.0), weights.end());
  return finished(request,
                  fit_screened({gross, rest, {}, far, std::move(weights)}, request, false));
}

AutomaticParts automatic_parts(const Request& request) { return fit_whole(request, false); }
AutomaticParts automatic_parts_of_stream(const Request& request) {
  return fit_whole(request, true);
}

Fitted fit_automatic(const Request& request) { return finished(request, automatic_parts(request)); }
Fitted fit_automatic_to_stream(const Request& request) {
  return finished(request, automatic_parts_of_stream(request));
}

}  // namespace tailwise::detail
