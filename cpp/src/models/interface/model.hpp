// What every kind of fit supplies. Levels, intervals, notes, tables and storage are written against
// this, and never ask which kind they have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "data/sample/ranks.hpp"
#include "models/interface/abilities.hpp"
#include "support/archive.hpp"
#include "support/numerics/random.hpp"

namespace tailwise::detail {

using Notes = std::vector<std::string>;

/// A model, with what was asked of it and what it chose.
struct Fitted {
  Request request;
  ModelPtr model{};
  std::string explanation{};
};

/// The values that do not belong with the rest.
struct Apart {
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
enum class ModelKind : std::uint8_t { threshold, blend, automatic, parametric, piloted };

/// Immutable. A `request` passed in is the one that the model was fitted for, and the curves and
/// spreads that it hands out may refer to it.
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
  virtual const Apart& apart() const = 0;
  virtual Abilities abilities() const = 0;

  // Its uncertainty.
  /// `widening` multiplies the errors that come from sampling. It is 1 for a model that has a
  /// clustered spread.
  virtual SpreadPtr spread(double level, double widening) const = 0;
  /// One for each of the curve's parameters.
  virtual std::vector<double> standard_errors() const = 0;
  /// What its intervals allow for and take for granted. `data` says how those arose.
  virtual std::string assumptions(const char* data) const = 0;

  // How to redo it.
  virtual Resampling resampling(const Request& request) const = 0;
  /// With every value taken at face value. Empty if that would change nothing.
  virtual std::optional<Fitted> trusting(const Request& request) const = 0;

  // Its notes and its stored form.
  virtual void add_notes(const Request& request, Notes& notes) const = 0;
  virtual ModelKind kind() const = 0;
  virtual void write(Writer& out) const = 0;
};

/// Refits to resamples of the values with their marks and their thresholds.
Resampling resampling_with_marks(const Request& request, Fitted (*fit)(const Request&));

/// Turns an exceedance probability into a value.
using Source = std::function<double(double p)>;

/// The top `count` of a resample, or with a floor all above it and then the floor. Only they are
/// drawn, already in order, so it costs O(count) however large n is.
Top resample(const Source& source, std::size_t n, std::size_t count, std::optional<double> floor,
             const Random& random);

}  // namespace tailwise::detail
