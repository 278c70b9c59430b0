// The regression behind WeibullTail, which its rule for k uses too.
#pragma once

#include <cstddef>

#include "sample/sample_state.hpp"

namespace tailwise::detail {

struct WeibullRegression {
  double mean;      // of Z: the plain estimate of theta
  double theta, b;  // by least squares, of any sign
  double mean_w;
  double depth;  // log(n / k)
};

/// Entry k - 1 is the regression on the top k values.
Buffer<WeibullRegression> weibull_regressions(const Top& top);

}  // namespace tailwise::detail
