// The fit of a histogram: the buckets' own law, and from some depth on a model of the tail.
#pragma once

#include <optional>

#include "models/histogram/bucket_law.hpp"
#include "models/interface/model.hpp"
#include "models/interface/spliced_curve.hpp"

namespace tailwise::detail {

/// Any method that the table of support allows.
Fitted fit_histogram(const Plan& plan);
ModelPtr read_histogram(Reader& in, const Plan& plan);

/// Whether the values lie in enough buckets to show a tail.
bool is_readable(const Histogram& buckets);

Fitted fit_buckets_automatically(const Plan& plan);
ModelPtr read_automatic_buckets(Reader& in, const Plan& plan);
/// Hill or the GPD, by the likelihood of the counts.
Fitted fit_grouped(const Plan& plan);
ModelPtr read_grouped(Reader& in, const Plan& plan);

/// The edge over which a tail is fitted.
struct Cut {
  double threshold;
  std::size_t k;
  /// How it differs from what was asked for, if it does.
  std::string explanation{};
};
/// The plan gives k or a threshold. Throws DataError if no edge will do.
Cut cut_for(const Plan& plan, const Histogram& buckets);

/// What the two kinds share.
class HistogramModel : public Model {
 public:
  ModelKind kind() const override { return ModelKind::histogram; }
  double threshold() const override { return cut_.threshold; }
  std::size_t k() const override { return cut_.k; }

 protected:
  HistogramModel(BucketLaw law, Cut cut) : law_(std::move(law)), cut_(std::move(cut)) {}

  const BucketLaw& law() const { return law_; }
  /// The ranges of the whole curve, from those of a tail that takes over at the depth `join`.
  ConfidenceSet with_buckets(ConfidenceSet of_tail, double join, double z) const;
  /// On an open last bucket, and on buckets that are too coarse.
  void note_buckets(const Plan& plan, Notes& notes) const;
  void write_buckets(Writer& out) const;

 private:
  BucketLaw law_;
  Cut cut_;
};

/// Reads the cut that `write_buckets` wrote after the law.
Cut read_cut(Reader& in, const Plan& plan);

}  // namespace tailwise::detail
