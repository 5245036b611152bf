#pragma once

#include <array>
#include <optional>

#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::ds_series {

using direct_sampling::Neighbourhood;

struct CalibratedNeighbourhood : Neighbourhood {
  bool fits_threshold = false;  ///< the user left it to the calibration
};

struct Options {
  bool paper = false;
  double scan_fraction = 0;
  bool trend = false;
  bool pareto_tail = false;
  bool calibrate = false;
  int patch_days = 1;
  std::optional<double> latitude_deg;

  Neighbourhood rain;
  Neighbourhood adjacent_rain;
  Neighbourhood dry_wet;
  Neighbourhood adjacent_dry_wet;
  CalibratedNeighbourhood dry_spell;
  Neighbourhood two_day_sum;
  CalibratedNeighbourhood moving_average;
  std::array<Neighbourhood, 2> season;
  double trend_threshold = 0;

  int covariate_radius = 0;
  int covariate_neighbours = 1;
  std::optional<double> covariate_threshold;
};

[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::ds_series
