#include "methods/ds_fields/settings.hpp"

#include <algorithm>

namespace ombros::ds_fields {
namespace {

using direct_sampling::read_neighbourhood;

constexpr Range kShare = Range::above(0, 1);

void read_field_options(OptionReader& options, bool paper, Settings& settings) {
  FieldSetup& field = settings.field;
  field.scan_fraction = options.number("scan_fraction", paper ? 0.5 : 0.25, kShare, "",
                                       "the share of the pooled cells scanned for each cell");
  settings.quantile_mapping = options.flag(
      "quantile_mapping", true, "give each field the rain distribution of a training image");
  field.smoothing = options.flag("smoothing", !paper,
                                 "let the mapping move values until a field is no rougher than "
                                 "its image");
  settings.analogues = static_cast<int>(
      options.integer("analogues", paper ? 0 : 12, {0, 10000}, "",
                      "pool only this many images, the most like one drawn as a guide; 0 for all"));
  const std::string guide_help = "cells copied from the guide to start a field";
  settings.guide_cells =
      paper ? options.integer("guide_cells", 0, {0, 1e9}, "", guide_help)
            : options.optional_integer("guide_cells", {0, 1e9}, "",
                                       guide_help + "; auto is 32, or 1 in 500 on a large grid");
  field.search_radius =
      static_cast<int>(options.integer("search_radius", paper ? 0 : 64, {0, 50000}, "cells",
                                       "how far along x and y a value may move; 0 for no limit"));
  field.square_root =
      options.flag("square_root", !paper, "compare patterns by the square root of rain");
  field.dry_mm = static_cast<float>(
      options.number("dry_threshold", 0.2, Range::at_least(0), "mm",
                     "a cell with at most this much is dry, and so is a day with this mean"));
  field.extreme_quantile = options.number("extreme_quantile", 0.9, kShare, "",
                                          "of the pooled rain; above it a cell is extreme");
  settings.fill_masked =
      options.flag("fill_masked", false,
                   "also simulate cells that never have rain data, unless they lack an elevation");
}

void read_field_variables(OptionReader& options, bool paper, FieldSetup& field) {
  if (!paper) {
    field.rain.neighbours = field.kind.neighbours = 6;
    field.elevation.threshold = 0.03;
  }
  field.rain = read_neighbourhood(options, "variables.rain", field.rain, "cells", "the rain");
  field.kind =
      read_neighbourhood(options, "variables.class", field.kind, "cells", "dry, wet or extreme");
  field.elevation =
      read_neighbourhood(options, "variables.elevation", field.elevation, "cells", "the elevation");
}

void read_type_options(OptionReader& options, Settings& settings) {
  settings.type_quantiles = options.numbers(
      "type_quantiles", {0.6, 0.9}, kShare, "",
      "of the wetter side's mean on wet days: the limits of weak, moderate, strong");
  if (std::ranges::adjacent_find(settings.type_quantiles, std::greater_equal()) !=
      settings.type_quantiles.end()) {
    options.given("type_quantiles")->fail("must rise, as [0.6, 0.9] does");
  }
  const Setting* line = options.tree("split_line", "[0, 0, 40000, 40000]",
                                     "x and y of two points on the line that splits the domain "
                                     "for the weather type; auto is the SW-NE diagonal");
  if (line == nullptr) return;
  const std::vector<double>& ends = settings.split_line = line->numbers();
  if (ends.size() != 4 || (ends[0] == ends[2] && ends[1] == ends[3])) {
    line->fail("must be [x1, y1, x2, y2]: two different points in the grid's coordinates");
  }
}

void read_weather_options(OptionReader& options, bool paper, const SeriesTable* weather,
                          Settings& settings) {
  settings.weather_scan_fraction =
      options.number("weather_scan_fraction", 0.5, kShare, "",
                     "the share of the training days scanned for weather that the scenario lacks");
  settings.image_scan_fraction =
      options.number("image_scan_fraction", paper ? 0.5 : 0.0125, kShare, "",
                     "the share scanned for each image; a day has about 1 / this different ones");
  settings.season =
      read_neighbourhood(options, "variables.season", {1, 1, 0.1}, "days", "the time of year");
  settings.weather_type = read_neighbourhood(options, "variables.weather_type", {10, 2, 0.05},
                                             "days", "the weather type");
  const Neighbourhood usual = read_neighbourhood(options, "variables.weather", {15, 15, 0.05},
                                                 "days", "each weather column");
  if (weather == nullptr) {
    options.tree("columns", "{pressure: {neighbours: 3}}",
                 "radius, neighbours and threshold of single weather columns");
    return;
  }
  for (const Series& column : weather->columns) {
    if (column.name == kTypeColumn) continue;
    settings.weather.push_back(
        read_neighbourhood(options, "columns." + column.name, usual, "days", column.name));
  }
}

void refuse_idle_options(OptionReader& options, const Experiment& experiment,
                         const Settings& settings) {
  const auto idle = [&](bool condition, const std::vector<std::string>& names, const char* reason) {
    for (const std::string& name : names) {
      if (condition) options.no_effect(name, reason);
    }
  };
  const auto* weather = experiment.find<SeriesTable>("weather");
  idle(settings.stationary,
       {"weather_scan_fraction", "image_scan_fraction", "type_quantiles", "split_line", "columns",
        "variables.season", "variables.weather_type", "variables.weather"},
       "with stationary: true");
  idle(settings.weather.empty(), {"variables.weather", "columns"},
       "without columns of weather in inputs.weather");
  idle(weather != nullptr && weather->find(kTypeColumn) != nullptr,
       {"type_quantiles", "split_line"}, "where inputs.weather has its own weather_type");
  idle(!experiment.inputs.contains("elevation"), {"variables.elevation"},
       "without inputs.elevation");
  idle(!settings.quantile_mapping, {"smoothing"}, "with quantile_mapping: false");
}

}  // namespace

Settings read_settings(OptionReader& options, const Experiment* experiment) {
  Settings settings;
  const bool paper = options.paper_preset();
  settings.stationary = options.flag("stationary", false,
                                     "pool the training days whatever the season and the weather");
  settings.images = static_cast<int>(
      options.integer("images", 100, {1, 10000}, "", "training images drawn for each day"));
  read_field_options(options, paper, settings);
  read_type_options(options, settings);
  read_field_variables(options, paper, settings.field);
  read_weather_options(options, paper,
                       experiment != nullptr ? experiment->find<SeriesTable>("weather") : nullptr,
                       settings);
  if (experiment != nullptr) refuse_idle_options(options, *experiment, settings);
  return settings;
}

}  // namespace ombros::ds_fields
