// The law that a design's coordinates describe.
#include "models/likelihood/confidence_sets.hpp"
#include "support/text.hpp"

namespace tailwise::detail {

Law::Law(const Design& design, const Coordinates& x, const std::vector<double>& at, double shift)
    : design_(design),
      x_(x.begin(), x.end()),
      shift_(shift),
      start_(design.start - shift),
      shape_(design.gamma_of(x)),
      has_levels_(!design.has_covariates() || !at.empty()) {
  auto value = at.begin();
  const auto moved = [&](double sum, int first, const std::vector<Term>& terms) {
    for (int j = 0; !at.empty() && j < static_cast<int>(terms.size()); ++j)
      sum += *value++ * x[first + j];
    return sum;
  };
  const int location_at = design.location_at();
  double location =
      design.has_location() ? moved(x[location_at], location_at + 1, design.location) : 0;
  double log_scale = moved(x[design.scale_at()], design.scale_at() + 1, design.scale);
  if (!design.factor.empty()) {
    const double log_factor = moved(0, design.factor_at(), design.factor);
    location = design.multiplied(location, log_factor);
    if (design.factor_scales()) log_scale += log_factor;
  }
  if (!design.rate.empty())
    start_ = softplus(-moved(x[design.size()], design.size() + 1, design.rate));
  location_ = design.centre + design.unit * location;
  scale_ = design.unit * std::exp(log_scale);
}

CurvePtr Law::given(const std::map<std::string, double>& values) const {
  const Eigen::Map<const Eigen::VectorXd> x(x_.data(), static_cast<Eigen::Index>(x_.size()));
  return std::make_shared<Law>(design_, x, design_.place(values), shift_);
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
  // Returns how far the slopes go from the covariates' zeros to their means.
  const auto add_slopes = [&](const double* x, const std::vector<Term>& terms, double unit) {
    double rise = 0;
    for (const Term& term : terms) {
      all.push_back({term.label.c_str(), unit * *x++ / term.spread});
      rise += all.back().raw * term.mean;
    }
    return rise;
  };
  const auto add = [&](const char* name, int at, const std::vector<Term>& terms, double origin,
                       double unit) {
    const std::size_t first = all.size();
    const double* x = &x_[static_cast<std::size_t>(at)];
    all.push_back({name, origin + unit * *x});
    all[first].raw -= add_slopes(x + 1, terms, unit);
  };
  if (design_.has_location()) {
    add("location", design_.location_at(), design_.location, design_.centre, design_.unit);
    for (std::size_t i = 1; i < all.size(); ++i)
      all[i].unit = i == 1 ? Parameter::Unit::level : Parameter::Unit::difference;
  }
  const std::size_t scale = all.size();
  add("log_scale", design_.scale_at(), design_.scale, std::log(design_.unit), 1);
  if (!design_.factor.empty()) {
    const double rise = add_slopes(x_.data() + design_.factor_at(), design_.factor, 1);
    if (design_.factor_scales()) {
      for (std::size_t i = 1; i < scale; ++i) all[i].raw *= std::exp(-rise);
      all[scale].raw -= rise;
    } else {
      all[1].raw -= design_.unit * design_.pace_at(0) * rise;
    }
  }
  if (design_.scale.empty()) all[scale] = {"scale", std::exp(all[scale].raw), true, 0};
  if (!design_.rate.empty()) add("logit_rate", design_.size(), design_.rate, 0, 1);
  if (own_name != nullptr)
    all.push_back({own_name, shape_, !design_.gamma, -kInfinity, Parameter::Unit::difference});
  return all;
}

}  // namespace tailwise::detail
