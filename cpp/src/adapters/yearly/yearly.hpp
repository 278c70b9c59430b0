// A fit of the year's most extreme value, made from that of one value.
#pragma once

#include "models/interface/curve.hpp"
#include "models/interface/empirical_law.hpp"
#include "models/interface/model.hpp"

namespace tailwise::detail {

/// How many values a year has: it has `per_year / chance` openings for one, each filled with this
/// chance. So 1 is a regular series, and 0 is a Poisson process of events.
struct YearlyCount {
  double per_year, chance;

  /// The chance that a year has a value which has the probability p.
  double of_year(double p) const;
  /// The same between depths, and its inverse. That is 0 for a depth that no level has.
  double depth_of_year(double depth) const;
  double depth_of_value(double depth) const;
};
YearlyCount count_of(const Plan& plan, double per_year);

/// What all the curves of one fit share.
struct Year {
  YearlyCount count;
  /// The fitted tail of one value. Short of its threshold, the data answer.
  const TailCurve& fitted;
  EmpiricalLaw body;
};

/// The year and the tail must outlive it, which `owner` can see to.
class YearlyCurve final : public TailCurve {
 public:
  /// `z` moves the part that the data answer, by so many standard errors.
  YearlyCurve(const Year& year, const TailCurve& tail, double z = 0, CurvePtr owner = nullptr)
      : year_(year), tail_(tail), z_(z), owner_(std::move(owner)) {}

  double threshold() const override { return -kInfinity; }
  double start() const override { return 0; }
  double level(double depth) const override;
  double depth(double level) const override;
  double endpoint() const override { return tail_.endpoint(); }
  double growth() const override { return tail_.growth(); }
  std::vector<Parameter> parameters() const override { return tail_.parameters(); }
  double parent_level(double depth) const override;
  CurvePtr given(const std::map<std::string, double>& values) const override;
  double mean_payment(double from, double retention, double limit, double precision) const override;

 private:
  /// The largest share of the values that the sample holds the level of.
  double share_held() const;
  /// Whether the years with no value that extreme are too few to matter.
  bool holds_nearly_every_year() const;

  const Year& year_;
  const TailCurve& tail_;
  double z_;
  CurvePtr owner_;
};

/// The values that were fitted are taken as independent. What it stores is the model it was given.
Fitted make_yearly(Fitted each, double per_year);

/// The plan that it was made from.
Plan of_one_value(const Plan& yearly);

}  // namespace tailwise::detail
