// Histograms, for C.
#include "io/c/boundary.hpp"
#include "io/c/settings.hpp"

namespace tailwise::c {
namespace {

Sample histogram_of(const double* counts, std::size_t size, const double* edges,
                    const FitSettings& given) {
  Sample sample = histogram({counts, counts + size}, {edges, edges + size + 1},
                            {given.cumulative, given.reading.tail});
  if (given.years) sample.set_years(*given.years);
  return sample;
}

void check_buckets(const double* counts, std::size_t size, std::size_t count, const double* edges) {
  check_array(counts, count > 0 ? size : 0, "counts");
  check_array(counts, count, "counts");
  check_array(not_null(edges, "edges"), size, "edges");
}

}  // namespace
}  // namespace tailwise::c

using namespace tailwise::c;

int tailwise_fit_histogram(const double* counts, size_t size, const double* edges,
                           const char* method, const char* settings, tailwise_fit** fit,
                           tailwise_error* error) {
  return new_handle(fit, error, [&] {
    const FitSettings given(method, settings, false, true);
    check_buckets(counts, size, 1, edges);
    return tailwise::fit(histogram_of(counts, size, edges, given), given.method, given.options);
  });
}

int tailwise_batch_histograms(const double* counts, size_t size, size_t count, const double* edges,
                              const char* method, const char* settings, tailwise_batch** batch,
                              tailwise_error* error) {
  return new_handle(batch, error, [&] {
    const FitSettings given(method, settings, true, true);
    check_buckets(counts, size, count, edges);
    // No series is to blame for the edges or the period.
    histogram_of(std::vector<double>(size).data(), size, edges, given);
    const auto series = [&](size_t i) {
      return histogram_of(counts + i * size, size, edges, given);
    };
    return tailwise::fit_many(count, series, given.method, given.options);
  });
}
