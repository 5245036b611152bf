#pragma once

#include <optional>
#include <vector>

#include "core/options.hpp"
#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

struct WeightedStatistic {
  RainStatistic statistic;
  double weight = 0;      ///< 0 if it is only reported
  bool is_asked = false;  ///< named by the user, who must hear if the data cannot give it
};

struct Interval {
  double low = 0;
  double high = 0;
};

/// The parameters that a fit searches for. The intensities follow from the gauges' means.
enum Parameter : int8_t { kLambda, kBeta, kEta, kShape, kNu, kGamma, kParameters };
inline const std::vector<std::string> kParameterNames{"lambda",          "beta", "eta",
                                                      "intensity_shape", "nu",   "gamma"};

struct Options {
  bool is_paper = false;
  std::optional<Variant> variant;
  std::optional<Activation> activation;
  Interpolation interpolation = Interpolation::kriging;
  bool corrects_spill = true;
  double dry_threshold_mm = 0;                ///< of a day
  std::vector<WeightedStatistic> statistics;  ///< the daily mean first
  std::array<Interval, kParameters> bounds;
};

/// The threshold for which the paper's regression gives the share of dry hours.
inline constexpr double kPaperHourlyThresholdMm = 0.1;

/// Declares and reads every option.
[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::neyman_scott
