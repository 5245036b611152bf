#pragma once

#include <optional>
#include <vector>

#include "core/options.hpp"
#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

struct WeightedStatistic {
  /// The last two steer the fit, but have no name as a statistic and stay out of the store.
  enum class Role : int8_t {
    plain,
    added,           ///< a default that the published fit goes without
    light_days,      ///< the share of days below the median of the wet ones
    monthly_totals,  ///< the variance of the calendar month's total, as if it had 30 days
  };

  RainStatistic statistic;
  double weight = 0;      ///< 0 if it is only reported
  bool is_asked = false;  ///< named by the user, who must hear if the data cannot give it
  Role role = Role::plain;

  [[nodiscard]] bool is_stored() const { return role == Role::plain || role == Role::added; }
  /// Under `options.weights` or `options.statistics`.
  [[nodiscard]] std::string key() const;
};

struct Interval {
  double low = 0;
  double high = 0;
};

/// The parameters that a fit searches for. The intensities follow from the gauges' means.
enum Parameter : int8_t { kLambda, kBeta, kEta, kShape, kNu, kGamma, kSpeed, kParameters };
inline const std::vector<std::string> kParameterNames{"lambda", "beta",  "eta",  "intensity_shape",
                                                      "nu",     "gamma", "speed"};

struct Options {
  bool is_paper = false;
  std::optional<Variant> variant;
  std::optional<Activation> activation;
  Interpolation interpolation = Interpolation::kriging;
  bool corrects_spill = true;
  bool has_persistence = true;
  std::optional<int64_t> storm_types;         ///< else two only where one fits poorly
  double dry_threshold_mm = 0;                ///< of a day
  std::vector<WeightedStatistic> statistics;  ///< the daily mean first
  std::array<Interval, kParameters> bounds;
  std::optional<double> latitude_deg;

  /// The paper's search, for one type of storm that does not move.
  [[nodiscard]] bool has_published_fit() const {
    return is_paper || activation == Activation::centre;
  }
};

/// The threshold for which the paper's regression gives the share of dry hours.
inline constexpr double kPaperHourlyThresholdMm = 0.1;

/// Declares and reads every option.
[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::neyman_scott
