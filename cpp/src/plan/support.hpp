// What works with what. One table, in support.cpp, says which kinds of model take each feature of a
// job, and which features exclude each other. Refusals, their remedies, docs/combinations.md and
// the test of crossings all come from it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tailwise/errors.hpp"
#include "tailwise/methods.hpp"

namespace tailwise::detail {

/// A set of features.
using Features = std::uint64_t;
struct Feature {
  enum : Features {  // NOLINT(*-enum-size): a set of them is as wide
    // Of the data.
    lower = 1U << 0U,
    dates = 1U << 1U,
    counts = 1U << 2U,
    undated_counts = 1U << 3U,
    censoring = 1U << 4U,
    one_threshold = 1U << 5U,  // it hides no row's value from another, but cuts into the law
    thresholds = 1U << 6U,
    extremes_only = 1U << 7U,
    maxima = 1U << 8U,
    r_largest = 1U << 9U,
    // Of the options.
    given_k = 1U << 10U,
    stability_rule = 1U << 11U,
    other_rule = 1U << 12U,
    bound = 1U << 13U,
    scale_covariates = 1U << 14U,
    location_covariates = 1U << 15U,
    history = 1U << 16U,
    pool = 1U << 17U,
    volatility = 1U << 18U,
    // The entries, of which a job has one.
    single = 1U << 19U,
    path = 1U << 20U,
    batch = 1U << 21U,
    windows = 1U << 22U,
    monitor = 1U << 23U,
    // What is asked of a fit.
    years = 1U << 24U,
    storms = 1U << 25U,
    block_intervals = 1U << 26U,
    // What is asked of a sample, with no model.
    extremal_index = 1U << 27U,
    declustering = 1U << 28U,
    block_maxima = 1U << 29U,
    truncation = 1U << 30U,

    rule = stability_rule | other_rule,
    covariates = scale_covariates | location_covariates,
    entries = single | path | batch | windows | monitor,
  };
};

constexpr Features feature_if(bool present, Features feature) { return present ? feature : 0; }

/// A set of kinds of model. Methods that take the same features are of one kind.
using Kinds = std::uint32_t;
struct Kind {
  enum : Kinds {  // NOLINT(*-enum-size): a set of them is as wide
    none = 0,
    automatic = 1U << 0U,
    hill = 1U << 1U,
    moment = 1U << 2U,
    gpd = 1U << 3U,
    robust_gpd = 1U << 4U,
    estimator = 1U << 5U,
    law = 1U << 6U,
    robust_law = 1U << 7U,
    lmoment_law = 1U << 8U,

    estimators = hill | moment | gpd | robust_gpd | estimator,
    tails = automatic | estimators,
    laws = law | robust_law | lmoment_law,
    every = tails | laws,
  };
};

struct KindRow {
  Kinds kind;
  const char* name;
  Method example;
};

struct FeatureRow {
  Features feature;
  const char* name;
  Kinds kinds = Kind::every;
  /// Each pair is listed once, in its earlier row.
  Features excludes = 0;
  /// How to do without it, if that gives a sound answer; and what the job then has in its place.
  const char* remedy = nullptr;
  Features instead = 0;
  /// Why it is refused, where that is not plain.
  const char* why = "";
};

const std::vector<KindRow>& kind_rows();
/// In the order of their bits.
const std::vector<FeatureRow>& feature_rows();

/// The arguments do not go together, or not with data of this kind. Any other DataError is the
/// fault of one series, and in a batch fails only its row.
class Refusal : public DataError {
 public:
  using DataError::DataError;
};

/// At an entry, the automatic fit of block maxima or with history is a whole law.
Kinds kind_fitted(Kinds asked, Features job);
/// `asked` is one kind, or none for work without a model.
bool supports(Kinds asked, Features job);
/// No rule for k can allow for covariates, so with them a threshold method must be given one.
constexpr bool lacks_k(Kinds kinds, Features job) {
  return (kinds & Kind::estimators) != 0 && (job & Feature::covariates) != 0 &&
         (job & Feature::given_k) == 0;
}

/// Those that take the job, and are most like the one asked for.
Kinds kinds_for(Kinds asked, Features job);
/// As "Hill, Moment or GPD by likelihood".
std::string names_of(Kinds kinds);

/// A job that is supported.
struct Remedy {
  Features dropped;
  Features job;
  /// Any of these will do in place of the one asked for. None if that one will.
  Kinds kinds;
};
/// The nearest ones to a job that is not.
std::vector<Remedy> remedies(Kinds asked, Features job);

/// Throws Refusal, with the cause and the remedies. `title` names the method.
void require_support(Kinds asked, Features job, std::string_view title = "this method");

}  // namespace tailwise::detail
