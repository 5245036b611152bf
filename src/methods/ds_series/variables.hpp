#pragma once

#include <vector>

#include "methods/ds_series/plan.hpp"
#include "methods/shared/direct_sampling/series_sampler.hpp"

namespace ombros::ds_series {

/// What the calibration sets.
struct Tuning {
  /// A day of rain r is met by the scan 1 + heavy_weight * min(r / typical, 5) times as readily
  /// as a dry one. The typical depth is the mean weighted by depth, sum r^2 / sum r.
  double heavy_weight = 0;
  double average_threshold = 0;
};

/// The multivariate training record, and what is given of each variable.
class Variables {
 public:
  Variables(const Plan& plan, const Options& options);

  /// Without `guided` it has no covariates, and its target is the training period with no known
  /// rain: the trial runs of the calibration.
  [[nodiscard]] direct_sampling::SeriesSampler sampler(const Tuning& tuning, bool guided) const;
  /// It refers to this object.
  [[nodiscard]] direct_sampling::SeriesTarget target(bool guided) const;

  /// The comparisons made for each candidate, which set the cost of a day.
  [[nodiscard]] int terms() const;

 private:
  /// `derive` makes a variable from rain, for the training and for the known days alike.
  void add_derived(const Neighbourhood& neighbourhood, bool categorical, const auto& derive);
  void add_guide(const Daily& series, const Neighbourhood& neighbourhood, bool categorical);
  void add_moving_average(const Options& options);
  void add_covariate(const Covariate& covariate, const Options& options);

  const Plan& plan_;
  direct_sampling::SeriesSetup setup_;
  std::vector<Daily> given_;
  std::optional<size_t> average_index_;
  size_t unguided_count_ = 0;
};

}  // namespace ombros::ds_series
