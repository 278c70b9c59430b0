// The law that a design's coordinates describe.
#include "models/likelihood/confidence_sets.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

Law::Law(const Design& design, const Coordinates& x, const std::vector<double>& at, double shift)
    : design_(design),
      x_(x.begin(), x.end()),
      shift_(shift),
      shape_(design.gamma_of(x)),
      has_levels_(!design.has_covariates() || !at.empty()) {
  double location = design.has_location() ? x[design.location_at()] : 0;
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

void Law::require_levels() const {
  require(has_levels_,
          "This fit has covariates, so its levels depend on them. Say where, with given(...) or "
          "--given NAME=VALUE.");
}

double Law::level(double depth) const {
  require_levels();
  return design_.logarithm.outward(location_ +
                                   scale_ * design_.family->level(shape_, depth - start()));
}

double Law::depth(double value) const {
  require_levels();
  return start() +
         design_.family->depth(shape_, (design_.logarithm.inward(value) - location_) / scale_);
}

double Law::endpoint() const { return has_levels_ ? level(kInfinity) : kNaN; }

// An exponential tail of the logarithms is a power tail of the values: towards infinity, or for a
// lower tail towards 0.
double Law::tail_index() const {
  const Family& family = *design_.family;
  if (design_.logarithm.side == 0) return family.tail_index(shape_);
  return family.tail_index(shape_) +
         design_.logarithm.side * kLog10 * scale_ * family.exponential_scale(shape_);
}

std::vector<Parameter> Law::parameters() const {
  const char* own_name = design_.family->shape_name;
  std::vector<Parameter> all{{"gamma", tail_index(), !design_.gamma && own_name == nullptr}};
  all.reserve(x_.size() + 2);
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
  if (design_.has_location()) {
    add("location", design_.location_at(), design_.location, design_.centre, design_.unit);
    for (std::size_t i = 1; i < all.size(); ++i)
      all[i].unit = i == 1 ? Parameter::Unit::level : Parameter::Unit::difference;
  }
  add("log_scale", design_.scale_at(), design_.scale, std::log(design_.unit), 1);
  if (design_.scale.empty()) all.back() = {"scale", std::exp(all.back().raw), true, 0};
  if (own_name != nullptr)
    all.push_back({own_name, shape_, !design_.gamma, -kInfinity, Parameter::Unit::difference});
  return all;
}

}  // namespace tailwise::detail
