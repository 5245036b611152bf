#pragma once

#include <optional>

#include "core/options.hpp"
#include "methods/phase_annealing/model/rain_distribution.hpp"

namespace ombros::phase_annealing {

enum class Wind { none, expected_field, expected_realization };

/// The options, as declared in read_options.
struct Options {
  bool is_paper = false;
  std::optional<double> tolerance;  ///< without it, each member has its own
  std::optional<double> position_error_m;
  Wind wind = Wind::none;
  double max_shift_m = 0;
  double asymmetry_weight = 0;
  std::optional<int64_t> asymmetry_lag;
  std::optional<double> radar_dry_below_mm;
  DistributionRule distribution;
  int64_t regional_gauges = 0;  ///< 0 for one distribution
  std::optional<bool> sweeps;
  bool screens_gauges = true;
  bool cross_validates = false;
  double persistence_h = 0;
  std::optional<int64_t> max_trials;

  /// True where a member is the weighted mean over all shifts (eq. 26).
  [[nodiscard]] bool averages_shifts() const {
    return is_paper && wind == Wind::expected_realization;
  }
  [[nodiscard]] int64_t asymmetry_reach(const Grid& grid) const;
  [[nodiscard]] int64_t trial_cap(const Grid& grid) const;
  /// For steps of this length; 0 if it is not known.
  [[nodiscard]] double dry_threshold_mm(Seconds step) const;
};

[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::phase_annealing
