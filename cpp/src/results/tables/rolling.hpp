// One method over moving windows. A window is made from the series only when it is asked for.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "models/interface/knot_curve.hpp"
#include "results/tables/rows.hpp"
#include "tailwise/rolling.hpp"

namespace tailwise::detail {

class RollingRows final : public Rows {
 public:
  /// All that the levels of an automatic fit need. For anything else it is fitted again.
  struct Packed {
    PackedKnots knots;
    Ranks left_out;
    std::size_t k;
  };
  /// Shared by the windows that have the same top values.
  struct Outcome {
    Status status = Status::ok;
    /// Null if there is no estimate.
    ModelPtr model{};
    /// The fit's explanation, or why there is none.
    std::string words{};
    /// In place of those two.
    std::shared_ptr<const Packed> packed{};
    std::shared_ptr<const Filter> filter{};
  };
  using OutcomePtr = std::shared_ptr<const Outcome>;

  std::size_t k(std::size_t row) const override;
  std::size_t n(std::size_t row) const override {
    return present[ends[row]] - present[begins[row]];
  }
  double threshold(std::size_t row) const override;
  std::string message(std::size_t row) const override { return outcomes[row]->words; }
  double read(std::size_t row, const std::function<double(const View&)>& f) const override;
  Fit fit(std::size_t row) const override;
  double skim(std::size_t row, const std::function<double(const View&)>& f) const override;
  double levels(std::size_t row, bool rated,
                const std::function<double(const Levels&)>& f) const override;

  /// Lays the windows out over the series.
  void lay_out();
  /// Makes room for their outcomes.
  void prepare();
  /// Of the window's residuals, if it has a filter.
  Plan plan_of(std::size_t row, const std::shared_ptr<const Filter>& filter) const;
  Plan plan_of(std::size_t row) const { return plan_of(row, outcomes[row]->filter); }
  /// Its sample has the window's values alone, and reads them where they are.
  Plan bare_plan_of(std::size_t row) const;
  void set(std::size_t row, const OutcomePtr& outcome);
  /// With its model, if it has an estimate.
  OutcomePtr whole(std::size_t row) const;
  struct Visited {
    std::size_t row;
    const OutcomePtr& outcome;
    /// That of its fit, or null if it was fitted from its top values alone.
    const Plan* plan;
    /// Whether it has the outcome of the row before.
    bool repeats;
    bool starts_run;
  };
  using Visit = std::function<void(const Visited&)>;
  /// Fits every window, on threads. A thread visits a run of rows in order.
  void fit_each(const Execution& execution, const Visit& visit) const;

  /// Its sample is the whole series, in time order.
  Plan plan;
  Window window{};
  /// Whether years, in a window's length and in its rate, are the calendar's. Stored format 2 goes
  /// by days.
  bool by_calendar = false;
  /// Indices into the series.
  std::vector<std::size_t> begins, ends;
  std::vector<OutcomePtr> outcomes;

 private:
  /// How many values are not missing before each index.
  std::vector<std::size_t> present;
};

/// With its windows laid out, and none fitted.
std::shared_ptr<RollingRows> windows_of(const Sample& sample, const Method& method,
                                        const Window& window, const FitOptions& options);

/// One trial of a level: the index of a value, or else of the level that a year without an event
/// stayed under.
struct Trial {
  std::size_t index;
  bool quiet = false;
};

/// Fills in the counts and the p-values from the trials, which are in time order. `gamma` is that
/// of the fitted tails, on average, and `window` how many values each rests on.
void judge(Backtest& check, const std::vector<Trial>& trials, double p, double sign, double gamma,
           double window);

}  // namespace tailwise::detail
