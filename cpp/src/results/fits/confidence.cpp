#include "tailwise/confidence.hpp"

#include "results/fits/intervals.hpp"

namespace tailwise {

struct detail::ConfidenceState : Intervals {
  /// Keeps alive what the intervals refer to.
  Fit fit;
};

Confidence Fit::confidence(double level, const ConfidenceOptions& options) const {
  detail::check_confidence(level, options);
  return detail::Access::make<Confidence>(std::make_shared<const detail::ConfidenceState>(
      detail::ConfidenceState{{state_->view(), level, options}, *this}));
}

double Confidence::level() const { return state_->level(); }
IntervalKind Confidence::kind() const { return state_->kind(); }
std::size_t Confidence::failed() const { return state_->failed(); }
std::size_t Confidence::draws() const { return state_->draws(); }
Interval Confidence::gamma() const { return state_->parameter(0); }
Interval Confidence::endpoint() const { return state_->endpoint(); }
std::string Confidence::assumptions() const { return state_->assumptions(); }
Interval Confidence::answer(const detail::Quantity& quantity) const {
  return state_->answer(quantity);
}

std::map<std::string, Interval> Confidence::params() const {
  std::map<std::string, Interval> named;
  const auto parameters = detail::state_of(state_->fit).view().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (i == 0 || parameters[i].fitted) named[parameters[i].name] = state_->parameter(i);
  }
  return named;
}

}  // namespace tailwise
