// What every kind of fit supplies. Levels, intervals, notes, tables and storage are written against
// this, and never ask which kind they have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "data/sample/ranks.hpp"
#include "models/interface/abilities.hpp"
#include "support/archive.hpp"
#include "support/numerics/random.hpp"

namespace tailwise::detail {

using Notes = std::vector<std::string>;

/// A model, with its plan and what it chose.
struct Fitted {
  Plan plan;
  ModelPtr model{};
  std::string explanation{};
};

/// The values that do not belong with the rest.
struct OutlierSet {
  /// Those given almost no weight.
  Ranks discounted{};
  /// Whether they were taken out altogether, so that the curve is that of the others alone.
  bool left_out = false;
  /// How many of the most extreme of the others stand apart too, and were kept.
  std::size_t suspects = 0;
  /// Whether the fit allows for further errors, which hide among the sound values.
  bool unnamed = false;
  /// Those of the most extreme suspects, as far as they are under 1.
  std::vector<double> weights{};
  /// In place of `suspects`, where they need not be the most extreme values.
  Ranks listed_suspects{};
  /// Set if the discounted values are low outliers: real years, which count only as lying under it.
  std::optional<double> low_threshold{};

  /// Those that the law of the data is without.
  const Ranks& taken_out() const {
    static const Ranks none;
    return left_out ? discounted : none;
  }
};

/// How a fit is redone on other data.
struct Resampling {
  /// Fits one resample. It may give null, or throw DataError or FitError, if there is no estimate.
  std::function<CurvePtr(const Random&)> refit;
  /// Whether resamples come from the fitted tail and not from the data.
  bool from_curve = false;
  /// Whether percentiles fall short, so that the interval must hold the model's own too.
  bool falls_short = false;
  /// A last step over the refits that had an estimate, if one is needed.
  std::function<void(Curves&)> finish{};
};

/// Stored fits hold these: add to the end only.
enum class ModelKind : std::uint8_t {
  threshold,
  blend,
  automatic,
  parametric,
  piloted,
  regression,
  histogram
};

/// Immutable. A `plan` passed in is the one that the model was fitted for, and the curves and
/// confidence sets that it hands out may refer to it.
class Model {
 public:
  virtual ~Model() = default;

  // Its curve.
  virtual const TailCurve& curve() const = 0;
  /// The level above which its values were taken.
  virtual double threshold() const { return curve().threshold(); }
  /// How many of the top values it rests on, the discounted ones included.
  virtual std::size_t k() const = 0;
  /// The curve's, and then any setting that was chosen from the data.
  virtual std::vector<Parameter> parameters() const { return curve().parameters(); }
  /// How many of those were fitted.
  double fitted_count() const;
  virtual const OutlierSet& outliers() const = 0;
  virtual Abilities abilities() const = 0;

  // Its uncertainty.
  /// `widening` multiplies the errors that come from sampling. It is 1 for a model that has a
  /// clustered confidence set.
  virtual ConfidenceSet confidence_set(double level, double widening) const = 0;
  /// One for each of the curve's parameters.
  virtual std::vector<double> standard_errors() const = 0;
  /// What its intervals allow for and take for granted. `data` says how those arose.
  virtual std::string assumptions(const char* data) const = 0;

  // How to redo it.
  /// Left empty by the kinds that the table of support refuses a bootstrap.
  virtual Resampling resampling(const Plan& /*plan*/) const { return {}; }
  /// With every value taken at face value. Empty if that would change nothing.
  virtual std::optional<Fitted> trusting(const Plan& plan) const = 0;

  // Its notes and its stored form.
  virtual void add_notes(const Plan& plan, Notes& notes) const = 0;
  virtual ModelKind kind() const = 0;
  virtual void write(Writer& out) const = 0;
};

/// Throws DataError unless the sample has a value below its top k.
void check_k(const SampleState& sample, std::size_t k);
/// The top k values, and then the threshold. The `spare` values after them follow it. `as_runs` is
/// whether they may be held as runs.
Top top_over(const SampleState& sample, std::size_t k, double threshold, std::size_t spare = 0,
             bool as_runs = false);

/// Refits to resamples of the values with their marks and their thresholds.
Resampling resampling_with_marks(const Plan& plan, Fitted (*fit)(const Plan&));

/// Turns an exceedance probability into a value.
using Source = std::function<double(double p)>;

/// The top `count` of a resample, or with a floor all above it and then the floor. Only they are
/// drawn, already in order, so it costs O(count) however large n is.
Top resample(const Source& source, std::size_t n, std::size_t count, std::optional<double> floor,
             const Random& random);

/// How many values pile up at the top, as they do at a cap. 0 if they do not.
std::size_t pile_at_top(const Top& top);

/// `all` ends with the threshold, and `effect` says what this kind of fit does about heavy ties.
/// Returns whether there are enough to upset a test of fit.
bool note_ties(const Top& all, std::size_t discounted, bool on_spacings, const char* effect,
               Notes& notes);

}  // namespace tailwise::detail
