#include "methods/ds_series/options.hpp"

#include "methods/shared/weather/weather_plan.hpp"

namespace ombros::ds_series {
namespace {

using direct_sampling::kLeastThreshold;
using direct_sampling::read_neighbourhood;
using direct_sampling::read_reach;

/// A variable whose threshold the calibration sets, unless the user does. It starts from `usual`.
CalibratedNeighbourhood read_calibrated(OptionReader& reader, const std::string& name, bool paper,
                                        const Neighbourhood& published, const Neighbourhood& usual,
                                        const std::string& what) {
  const std::string key = "variables." + name;
  if (paper) return {read_neighbourhood(reader, key, published, "days", what), false};
  Neighbourhood result = read_reach(reader, key, usual, "days", what);
  const std::optional<double> threshold =
      reader.optional_number(key + ".threshold", {kLeastThreshold, 1}, "",
                             "the distance that still matches; calibrated if it is not set");
  result.threshold = threshold.value_or(usual.threshold);
  return {result, !threshold};
}

void read_variables(OptionReader& reader, Options& options) {
  const auto read = [&](const std::string& name, const Neighbourhood& published,
                        const Neighbourhood& usual, const std::string& what) {
    return read_neighbourhood(reader, "variables." + name, options.paper ? published : usual,
                              "days", what);
  };
  options.rain = read("rain", {5000, 21, 0.05}, {400, 4, 0.07}, "the day's rain");
  options.adjacent_rain =
      read("adjacent_rain", {10, 2, 1}, {10, 2, 0.025}, "the rain again, on the closest days");
  options.dry_wet = read("dry_wet", {10, 5, 0.05}, {30, 8, 0.25}, "the dry/wet sequence");
  options.adjacent_dry_wet =
      read("adjacent_dry_wet", {10, 2, 1}, {10, 2, 0.3}, "the same again, on the closest days");
  options.two_day_sum = read("two_day_sum", {1, 1, 0.05}, {1, 1, 1}, "the sum with the day before");
  options.dry_spell = read_calibrated(reader, "dry_spell", options.paper, {100, 2, 1},
                                      {100, 2, 0.5}, "the days to the nearest wet one");
  options.moving_average =
      read_calibrated(reader, "moving_average", options.paper, {5000, 21, 0.05}, {1000, 2, 0.15},
                      "the 365-day moving average");
  options.season = {read("season_1", {1, 1, 0.05}, {1, 1, 0.03}, "the first wave of the season"),
                    read("season_2", {1, 1, 0.05}, {1, 1, 0.03}, "the second, a quarter year on")};
}

}  // namespace

Options read_options(OptionReader& reader) {
  Options options{reader.paper_preset()};
  options.scan_fraction =
      reader.number("scan_fraction", options.paper ? 0.5 : 0.7, Range::above(0, 1), "",
                    "the share of the record that is searched for each day");
  options.trend = reader.flag("trend", false, "follow the record's trend, for a period inside it");
  options.pareto_tail =
      reader.choice("tail", options.paper ? "record" : "pareto", {"pareto", "record"},
                    "pareto lets the heaviest days exceed the record; record only copies") ==
      "pareto";
  options.calibrate =
      reader.flag("calibrate", !options.paper,
                  "match the record's mean, annual spread and dry spells by trial runs");
  options.patch_days = static_cast<int>(
      reader.integer("patch_days", options.paper ? 1 : 4, {1, 7}, "days",
                     "how many days are copied at once; 1 where covariates guide each day"));
  options.latitude_deg = read_latitude(reader);
  read_variables(reader, options);

  options.trend_threshold =
      reader.number("variables.trend.threshold", options.paper ? 0.01 : 0.05, {kLeastThreshold, 1},
                    "", "with trend: how far a day may move, as a share of the record");
  if (!options.trend) reader.no_effect("variables.trend", "without 'trend: true'");
  const Neighbourhood covariates =
      read_reach(reader, "variables.covariates", {1, 1}, "days", "each covariate");
  options.covariate_radius = covariates.radius;
  options.covariate_neighbours = covariates.neighbours;
  options.covariate_threshold = reader.optional_number(
      "variables.covariates.threshold", {kLeastThreshold, 1}, "",
      std::string("the distance that still matches; ") + (options.paper ? "0.02" : "0.005") +
          " for rain and 0.1 for others");
  return options;
}

}  // namespace ombros::ds_series
