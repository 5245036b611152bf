#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/options.hpp"
#include "methods/ds_fields/scan/field_setup.hpp"
#include "methods/experiment.hpp"

namespace ombros::ds_fields {

/// The column of a weather table that holds the user's own types.
inline constexpr const char* kTypeColumn = "weather_type";

/// The options of ds-fields.
struct Options {
  bool stationary = false;
  int images = 100;
  bool quantile_mapping = true;
  int analogues = 0;                   ///< 0 for all images
  std::optional<int64_t> guide_cells;  ///< by default from the size of the domain
  bool fill_masked = false;
  bool has_pareto_tail = false;
  std::optional<double> latitude_deg;
  FieldSetup field;

  double weather_scan_fraction = 0.5;
  double image_scan_fraction = 0.5;
  std::vector<double> type_quantiles;
  std::vector<double> split_line;  ///< x and y of two points; empty for the grid's diagonal
  Neighbourhood season;
  Neighbourhood weather_type;
  std::vector<Neighbourhood> weather;  ///< for each column of the table but kTypeColumn
};

/// Reads every option. With an experiment, options that cannot act in it are an error.
[[nodiscard]] Options read_options(OptionReader& reader, const Experiment* experiment);

}  // namespace ombros::ds_fields
