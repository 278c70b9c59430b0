#include "models/likelihood/law.hpp"

#include "support/text.hpp"

namespace tailwise::detail {

Law::Law(const Design& design, const Coordinates& x, const std::vector<double>& at, double shift)
    : design_(design),
      x_(x.begin(), x.end()),
      shift_(shift),
      gamma_(design.gamma_of(x)),
      placed_(!design.has_covariates() || !at.empty()) {
  double location = design.maxima ? x[design.location_at()] : 0;
  double log_scale = x[design.scale_at()];
  const auto count = static_cast<int>(design.location.size());
  for (int j = 0; j < static_cast<int>(at.size()); ++j) {
    const double value = at[static_cast<std::size_t>(j)];
    if (j < count) {
      location += value * x[design.location_at() + 1 + j];
    } else {
      log_scale += value * x[design.scale_at() + 1 + j - count];
    }
  }
  location_ = design.centre + design.unit * location;
  scale_ = design.unit * std::exp(log_scale);
}

void Law::require_place() const {
  require(placed_,
          "This fit has covariates, so its levels depend on them. Say where, with given(...) or "
          "--given NAME=VALUE.");
}

double Law::level(double depth) const {
  require_place();
  double s = depth - start();
  if (design_.maxima && s < 35)
    s = -std::log(s < kLog2 ? -std::log(-std::expm1(-std::max(s, 0.0)))
                            : -std::log1p(-std::exp(-s)));
  return location_ + scale_ * box_cox(gamma_, s);
}

double Law::depth(double value) const {
  require_place();
  const double s = box_cox_inverse(gamma_, (value - location_) / scale_);
  if (!design_.maxima || s > 35) return start() + s;
  const double rate = std::exp(-s);
  return rate < kLog2 ? -std::log(-std::expm1(-rate)) : -std::log1p(-std::exp(-rate));
}

double Law::endpoint() const {
  if (!placed_) return kNaN;
  return gamma_ < 0 ? location_ - scale_ / gamma_ : kInfinity;
}

std::vector<Parameter> Law::parameters() const {
  std::vector<Parameter> all{{"gamma", gamma_, !design_.gamma}};
  all.reserve(x_.size() + 1);
  const auto add = [&](const char* name, int at, const std::vector<Term>& terms, double origin,
                       double unit) {
    const std::size_t first = all.size();
    const double* x = &x_[static_cast<std::size_t>(at)];
    all.push_back({name, origin + unit * *x});
    for (const Term& term : terms) {
      all.push_back({term.label.c_str(), unit * *++x / term.spread});
      all[first].raw -= all.back().raw * term.mean;
    }
  };
  if (design_.maxima) {
    add("location", design_.location_at(), design_.location, design_.sign * design_.centre,
        design_.sign * design_.unit);
  }
  add("log_scale", design_.scale_at(), design_.scale, std::log(design_.unit), 1);
  if (design_.scale.empty()) all.back() = {"scale", std::exp(all.back().raw), true, 0};
  return all;
}

}  // namespace tailwise::detail
