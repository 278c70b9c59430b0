// Reads numbers from standard input. For each method it prints gamma, the 1-in-10,000 level, and
// that level's asymptotic and bootstrap intervals.
#include <cstdio>
#include <iostream>
#include <iterator>
#include <tailwise/tailwise.hpp>
#include <vector>

namespace tw = tailwise;

int main() try {
  const std::vector<double> values(std::istream_iterator<double>(std::cin), {});
  const tw::Sample sample(values);
  const std::vector<tw::Method> methods{tw::Auto{},
                                        tw::Hill{},
                                        tw::Moment{},
                                        tw::GPD{},
                                        tw::EPD{},
                                        tw::ERM{},
                                        tw::RatioERM{},
                                        tw::DualDivergence{},
                                        tw::WeibullTail{},
                                        tw::TruncatedPareto{},
                                        tw::Pickands{},
                                        tw::GeneralizedHill{},
                                        tw::Kernel{},
                                        tw::GEV{},
                                        tw::GeneralizedLogistic{},
                                        tw::Pearson3{},
                                        tw::Normal{}};
  for (const tw::Method& method : methods) {
    const tw::Fit fit = tw::fit(sample, method);
    const tw::Interval asymptotic = fit.confidence().isf(1e-4);
    const tw::Interval bootstrap =
        fit.confidence(0.95, {tw::IntervalKind::bootstrap, 99}).isf(1e-4);
    std::printf("%.17g %.17g %.17g %.17g %.17g %.17g\n", fit.gamma(), fit.isf(1e-4), asymptotic.low,
                asymptotic.high, bootstrap.low, bootstrap.high);
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
