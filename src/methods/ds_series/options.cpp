#include "methods/ds_series/options.hpp"

namespace ombros::ds_series {
namespace {

using direct_sampling::kLeastThreshold;
using direct_sampling::read_neighbourhood;
using direct_sampling::read_reach;

/// Where the calibration starts, and what holds without one.
constexpr double kAverageThreshold = 0.15;

void read_variables(OptionReader& reader, Options& options) {
  const auto read = [&](const std::string& name, const Neighbourhood& published,
                        const Neighbourhood& usual, const std::string& what) {
    return read_neighbourhood(reader, "variables." + name, options.paper ? published : usual,
                              "days", what);
  };
  options.rain = read("rain", {5000, 21, 0.05}, {5000, 7, 0.07}, "the day's rain");
  options.adjacent_rain =
      read("adjacent_rain", {10, 2, 1}, {10, 2, 0.035}, "the rain again, on the closest days");
  options.dry_wet = read("dry_wet", {10, 5, 0.05}, {30, 12, 0.2}, "the dry/wet sequence");
  options.adjacent_dry_wet =
      read("adjacent_dry_wet", {10, 2, 1}, {10, 2, 0.3}, "the same again, on the closest days");
  options.two_day_sum = read("two_day_sum", {1, 1, 0.05}, {1, 1, 1}, "the sum with the day before");

  const std::string average = "variables.moving_average";
  const std::string what = "the 365-day moving average";
  if (options.paper) {
    options.moving_average = read_neighbourhood(reader, average, {5000, 21, 0.05}, "days", what);
  } else {
    options.moving_average = read_reach(reader, average, {5000, 2}, "days", what);
    const std::optional<double> threshold =
        reader.optional_number(average + ".threshold", {kLeastThreshold, 1}, "",
                               "the distance that still matches; calibrated if it is not set");
    options.moving_average.threshold = threshold.value_or(kAverageThreshold);
    options.fits_average_threshold = !threshold;
  }
  options.season = {read("season_1", {1, 1, 0.05}, {1, 1, 0.05}, "the first wave of the season"),
                    read("season_2", {1, 1, 0.05}, {1, 1, 0.05}, "the second, a quarter year on")};
}

}  // namespace

Options read_options(OptionReader& reader) {
  Options options{reader.paper_preset()};
  options.scan_fraction = reader.number("scan_fraction", 0.5, Range::above(0, 1), "",
                                        "the share of the record that is searched for each day");
  options.trend = reader.flag("trend", false, "follow the record's trend, for a period inside it");
  options.pareto_tail =
      reader.choice("tail", options.paper ? "record" : "pareto", {"pareto", "record"},
                    "pareto lets the heaviest days exceed the record; record only copies") ==
      "pareto";
  options.calibrate = reader.flag("calibrate", !options.paper,
                                  "match the record's mean and annual spread by trial runs");
  read_variables(reader, options);

  options.trend_threshold =
      reader.number("variables.trend.threshold", options.paper ? 0.01 : 0.05, {kLeastThreshold, 1},
                    "", "with trend: how far a day may move, as a share of the record");
  if (!options.trend) reader.no_effect("variables.trend", "without 'trend: true'");
  const Neighbourhood covariates =
      read_reach(reader, "variables.covariates", {1, 1}, "days", "each covariate");
  options.covariate_radius = covariates.radius;
  options.covariate_neighbours = covariates.neighbours;
  options.covariate_threshold =
      reader.optional_number("variables.covariates.threshold", {kLeastThreshold, 1}, "",
                             "the distance that still matches; 0.02 for rain and 0.1 for others");
  return options;
}

}  // namespace ombros::ds_series
