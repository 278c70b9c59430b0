// Plan once, then fit. A Plan is a sample, a method and options that have been checked against the
// table of support, with the rows made ready and every level turned to face the upper tail.
//
// Models take nothing else, and a Plan cannot be changed. A window, a resample or a second opinion
// derives one, which is checked in the same way. So no route can lose a feature.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "plan/description.hpp"
#include "plan/frame.hpp"
#include "plan/pooled_prior.hpp"
#include "plan/roles.hpp"
#include "support/archive.hpp"

namespace tailwise::detail {

/// No rule for k looks deeper, so a sample that keeps one more gets the in-memory answer.
constexpr std::size_t kDeepestRule = 99'999;

/// The automatic fit screens so many top values, or all of a sample up to twice that size.
constexpr std::size_t kScreened = 50'000;
inline std::size_t screened_depth(const SampleState& sample) {
  return sample.kept() == sample.n && sample.n <= 2 * kScreened ? sample.n : kScreened;
}

struct Filter;

/// The options, with their levels inside the frame. Covariates keep their names, and the sample has
/// their values.
struct Job : FitOptions {
  Sample sample;
  Frame frame{};
  /// Set for a fit of the year's most extreme value: how many values a year has.
  std::optional<double> yearly{};
  /// Whether the sample holds the storm peaks that were picked for such a fit.
  bool of_storms = false;
  /// Whether it is the past of a monitor.
  bool of_stream = false;
  /// Whether the caller's threshold lay under every reporting threshold, and was raised.
  bool threshold_raised = false;
  /// The stored format of the release that planned it, whose answers it must go on giving. Format 1
  /// had other intervals, and those before 4 overlooked two features.
  std::size_t format = kFormatVersion;
  /// Null unless the series is one of a pool's.
  std::shared_ptr<const PooledPrior> pooled_prior{};
  /// Set once the volatility has been divided out of the sample. Models cannot see into it.
  std::shared_ptr<const Filter> filter{};
};

class Plan {
 public:
  /// `entry` is one of Feature::entries. Throws Refusal for what does not go together, and
  /// DataError for a sample or a value that cannot be used.
  Plan(const Sample& sample, const Method& method, const FitOptions& options, Features entry);
  /// One that was stored, whose levels lack the frame's origin but have the caller's sign. It is
  /// not checked: what a release accepted must go on answering.
  static Plan restored(const Method& method, Job job);
  /// For a reader to fill in.
  Plan() = default;

  const Job* operator->() const { return &job_; }
  const Job& operator*() const { return job_; }
  const Method& method() const { return method_; }
  const SampleState& data() const { return state_of(job_.sample); }
  const LawSettings& law() const { return law_; }
  /// Whether it is of any of these kinds, or has any of these features.
  bool is(Kinds kinds) const { return (kind_ & kinds) != 0; }
  bool has(Features features) const { return (features_ & features) != 0; }
  /// Advice asks these before it names a remedy: whether this kind of model could do the job, and
  /// a sentence that bids the reader take a step which adds features. That is empty if no kind
  /// could then do it, and names those that could if its own cannot.
  bool allows(Kinds kind) const { return supports(kind, features_); }
  std::string advice(const char* step, Features added) const;
  /// Throws Refusal if that cannot be asked of its fit.
  void require(Features use) const { require_support(kind_, features_ | use); }

  /// The same job on other rows, which are made ready as the first were.
  Plan on(const Sample& rows) const;
  /// By another method.
  Plan by(const Method& method) const;
  /// At this k, unless it has a threshold.
  Plan at(std::size_t k) const;
  /// With whatever `edit` does to a copy of the job.
  template <class Edit>
  Plan with(const Edit& edit) const {
    Plan other = *this;
    edit(other.job_);
    other.read_features();
    if (other.features_ != features_) other.require(0);
    return other;
  }

  /// Whether it is fitted as a family of laws, and not by an estimator or the automatic fit.
  bool is_parametric() const {
    return is(Kind::laws) || has(Feature::linear_covariates | Feature::pool);
  }
  /// Whether some values are known only roughly, or from outside the sample.
  bool is_incomplete() const {
    return has(Feature::history) || data().is_partial() || !data().quiet.years.empty();
  }
  /// The probability that rules for k have in mind, and the one that notes quote a level for.
  double probability_of_interest() const;
  double probability_to_quote() const;
  /// How many values pass the given threshold. Throws DataError if none does.
  std::size_t count_beyond_threshold() const;
  /// Throws DataError if `largest` passes the bound.
  void check_bound(double largest) const;

 private:
  void set_method(const Method& method);
  /// How many of the top values a fit may look at.
  std::size_t depth_read(Features entry) const;
  void read_features();

  Job job_;
  Method method_;
  LawSettings law_;
  Kinds kind_ = Kind::automatic;
  Features features_ = 0;
};

/// Throws Refusal if that cannot be asked of the sample.
void require_support(const Sample& sample, Features use);
/// Takes the options' levels into the frame.
void turn_inward(const Frame& frame, FitOptions& options);
/// Leaves the covariates only their names.
void drop_values(Covariates& covariates);

/// Throws DataError for a value that is out of its range.
void check_values(const FitOptions& options);
/// Throws DataError unless each of these values is missing or one of the column's categories.
void check_codes(const Covariate& column, const std::vector<double>& values);
/// Throws DataError if a period contradicts itself.
void check_history(const std::vector<History>& history);

Features features_of(const FitOptions& options);
/// Throws Refusal unless the job is supported.
void require_support(const Description& method, Features job);

/// All of those, for a batch or a monitor that has no data yet. It passes if some sample could be
/// fitted so.
void check_arguments(Method method, const FitOptions& options, Features entry);

}  // namespace tailwise::detail
