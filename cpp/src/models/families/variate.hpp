// Most families are a standard law, bent by the shape: z = box_cox(shape, h) for a reduced variate
// h (Hosking and Wallis, 1997). The chain rule through that is written here.
#pragma once

#include "models/families/family.hpp"
#include "support/numerics/linear.hpp"

namespace tailwise::detail {

/// With its derivatives in the shape, the location and the log scale.
struct Variate {
  double h;
  Vector<3> slope = Vector<3>::Zero();
  Matrix<3> bend = Matrix<3>::Zero();
};

/// That of a standardised value. It is infinite beyond the ends of the law.
Variate variate_at(double value, const ExtremeTerms& terms);
LossParts loss_parts(double loss, const Vector<3>& gradient, const Matrix<3>& hessian);

/// A family whose reduced variate has a symmetric law. It has exact derivatives.
class SymmetricVariate : public Family {
 public:
  double log_density(double shape, double z) const final;
  double depth(double shape, double z) const final;
  double level(double shape, double depth) const final;
  bool sum_losses(const ExtremeColumns& values, ExtremeTerms terms, double* sums,
                  double* each) const final;
  LossParts range_loss(double low, double high, const ExtremeTerms& terms) const final;

 protected:
  constexpr explicit SymmetricVariate(const char* its_name) : Family(its_name, false, 0) {}
  ~SymmetricVariate() = default;

  /// Minus the log density of each h, and its two derivatives.
  virtual void losses(const double* h, std::size_t size, double* loss, double* first,
                      double* second) const = 0;
  virtual double variate_depth(double h) const = 0;
  virtual double variate_level(double depth) const = 0;
};

}  // namespace tailwise::detail
