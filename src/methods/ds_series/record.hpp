#pragma once

#include <optional>
#include <vector>

#include "methods/ds_series/plan.hpp"
#include "methods/shared/pareto_tail.hpp"

namespace ombros::ds_series {

/// What the search sees of a network's days, or of one gauge's.
struct AreaRain {
  Daily mean_mm;
  Daily wet_share;  ///< of the gauges

  /// NaN where a gauge is.
  [[nodiscard]] static AreaRain of(const std::vector<Daily>& gauges_mm);
};

/// The days that one fit copies from: the training, or a resampling of its years.
struct Record {
  [[nodiscard]] static Record whole(const Plan& plan);
  [[nodiscard]] static Record resampled(const Plan& plan, int64_t fit);

  /// `rain` with plausible values in its short gaps. They are never copied, but let the days beside
  /// them be compared.
  [[nodiscard]] AreaRain with_stand_ins() const;

  /// The day of the plan's training that each of its days is; -1 for none.
  std::vector<int32_t> training_days;
  std::vector<std::optional<ParetoTail>> tails;  ///< by gauge
  /// A day in a tail counts with the mean depth that it will get, so that search and calibration
  /// see the rain that members have.
  AreaRain rain;
};

}  // namespace ombros::ds_series
