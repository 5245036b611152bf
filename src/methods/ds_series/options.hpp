#pragma once

#include <array>
#include <optional>

#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::ds_series {

using direct_sampling::Neighbourhood;

struct Options {
  bool paper = false;
  double scan_fraction = 0;
  bool trend = false;
  bool pareto_tail = false;
  bool calibrate = false;

  Neighbourhood rain;
  Neighbourhood adjacent_rain;
  Neighbourhood dry_wet;
  Neighbourhood adjacent_dry_wet;
  Neighbourhood two_day_sum;
  Neighbourhood moving_average;
  bool fits_average_threshold = false;  ///< the user left it to the calibration
  std::array<Neighbourhood, 2> season;
  double trend_threshold = 0;

  int covariate_radius = 0;
  int covariate_neighbours = 1;
  std::optional<double> covariate_threshold;
};

[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::ds_series
