#include "methods/ds_fields/options.hpp"

#include <algorithm>
#include <cctype>

#include "core/grid_stack.hpp"
#include "methods/shared/weather/weather_plan.hpp"

namespace ombros::ds_fields {
namespace {

using direct_sampling::read_neighbourhood;

constexpr Range kShare = Range::above(0, 1);

void read_field_options(OptionReader& reader, bool paper, Options& options) {
  FieldSetup& field = options.field;
  field.scan_fraction = reader.number("scan_fraction", paper ? 0.5 : 0.25, kShare, "",
                                      "the share of the pooled cells scanned for each cell");
  options.quantile_mapping = reader.flag(
      "quantile_mapping", true, "give each field the rain distribution of a training image");
  field.smoothing = reader.flag("smoothing", !paper,
                                "let the mapping move values until a field is no rougher than "
                                "its image");
  options.analogues = static_cast<int>(
      reader.integer("analogues", paper ? 0 : 12, {0, 10000}, "",
                     "pool only this many images, the most like one drawn as a guide; 0 for all"));
  const std::string guide_help = "cells copied from the guide to start a field";
  options.guide_cells =
      paper ? reader.integer("guide_cells", 0, {0, 1e9}, "", guide_help)
            : reader.optional_integer("guide_cells", {0, 1e9}, "",
                                      guide_help + "; auto is 32, or 1 in 500 on a large grid");
  field.search_radius =
      static_cast<int>(reader.integer("search_radius", paper ? 0 : 64, {0, 50000}, "cells",
                                      "how far along x and y a value may move; 0 for no limit"));
  field.detail_radius = static_cast<int>(reader.integer(
      "detail_radius", paper ? 0 : 12, {0, 50000}, "cells",
      "the same for the details, once 1/32 of a field of over 2500 cells is filled"));
  field.square_root =
      reader.flag("square_root", !paper, "compare patterns by the square root of rain");
  field.dry_mm = static_cast<float>(
      reader.number("dry_threshold", 0.2, Range::at_least(0), "mm",
                    "a cell with at most this much is dry, and so is a day with this mean"));
  field.extreme_quantile = reader.number("extreme_quantile", 0.9, kShare, "",
                                         "of the pooled rain; above it a cell is extreme");
  options.fill_masked =
      reader.flag("fill_masked", false,
                  "also simulate cells that never have rain data, unless they lack an elevation");
}

void read_field_variables(OptionReader& reader, bool paper, FieldSetup& field) {
  if (!paper) {
    field.rain.neighbours = field.kind.neighbours = 6;
    field.elevation.threshold = 0.03;
  }
  field.rain = read_neighbourhood(reader, "variables.rain", field.rain, "cells", "the rain");
  field.kind =
      read_neighbourhood(reader, "variables.class", field.kind, "cells", "dry, wet or extreme");
  field.elevation =
      read_neighbourhood(reader, "variables.elevation", field.elevation, "cells", "the elevation");
}

void read_type_options(OptionReader& reader, Options& options) {
  options.type_quantiles =
      reader.numbers("type_quantiles", {0.6, 0.9}, kShare, "",
                     "of the wetter side's mean on wet days: the limits of weak, moderate, strong");
  if (std::ranges::adjacent_find(options.type_quantiles, std::greater_equal()) !=
      options.type_quantiles.end()) {
    reader.given("type_quantiles")->fail("must rise, as [0.6, 0.9] does");
  }
  const Setting* line = reader.tree("split_line", "[0, 0, 40000, 40000]",
                                    "x and y of two points on the line that splits the domain "
                                    "for the weather type; auto is the SW-NE diagonal");
  if (line == nullptr) return;
  const std::vector<double>& ends = options.split_line = line->numbers();
  if (ends.size() != 4 || (ends[0] == ends[2] && ends[1] == ends[3])) {
    line->fail("must be [x1, y1, x2, y2]: two different points in the grid's coordinates");
  }
}

/// The known column that a header suggests; empty if none.
std::string standard_name(std::string header) {
  for (char& c : header) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  const auto has = [&](std::initializer_list<const char*> parts) {
    return std::ranges::any_of(
        parts, [&](const char* part) { return header.find(part) != std::string::npos; });
  };
  if (has({"pet", "evap", "et0", "eto", "etp"})) return kPet;
  if (has({"min", "tn"})) return kTmin;
  if (has({"max", "tx"})) return kTmax;
  return has({"temp", "tmean", "tavg", "t2m", "tas", "tg"}) || header == "t" ? kTemperature : "";
}

/// The name under `columns` for a column of the weather. Temperatures and evaporation are renamed
/// as they are read, and the options may still call them as the file does.
std::string option_name(const Series& column, const SeriesTable& weather, const Setting* columns) {
  if (columns == nullptr || columns->find(column.name) != nullptr) return column.name;
  for (const Setting& given : columns->children) {
    if (weather.find(given.key) == nullptr && standard_name(given.key) == column.name) {
      return given.key;
    }
  }
  return column.name;
}

void read_weather_options(OptionReader& reader, bool paper, const SeriesTable* weather,
                          Options& options) {
  options.weather_scan_fraction =
      reader.number("weather_scan_fraction", 0.5, kShare, "",
                    "the share of the training days scanned for weather that the scenario lacks");
  options.image_scan_fraction =
      reader.number("image_scan_fraction", paper ? 0.5 : 0.0125, kShare, "",
                    "the share scanned for each image; a day has about 1 / this different ones");
  options.season =
      read_neighbourhood(reader, "variables.season", {1, 1, 0.1}, "days", "the time of year");
  options.weather_type = read_neighbourhood(reader, "variables.weather_type", {10, 2, 0.05}, "days",
                                            "the weather type");
  const Neighbourhood usual = read_neighbourhood(reader, "variables.weather", {15, 15, 0.05},
                                                 "days", "each weather column");
  if (weather == nullptr) {
    reader.tree("columns", "{pressure: {neighbours: 3}}",
                "radius, neighbours and threshold of single weather columns");
    return;
  }
  for (const Series& column : weather->columns) {
    if (column.name == kTypeColumn) continue;
    const std::string name = option_name(column, *weather, reader.given("columns"));
    options.weather.push_back(
        read_neighbourhood(reader, "columns." + name, usual, "days", column.name));
  }
}

/// Fields of chosen dates are no sample of all days, to whose heaviest a tail could be fitted.
bool is_set_of_events(const Experiment* experiment) {
  return experiment != nullptr && !experiment->find_stack("rain")->time().is_consecutive();
}

void refuse_idle_options(OptionReader& reader, const Experiment& experiment,
                         const Options& options) {
  const auto idle = [&](bool condition, const std::vector<std::string>& names, const char* reason) {
    for (const std::string& name : names) {
      if (condition) reader.no_effect(name, reason);
    }
  };
  const auto* weather = experiment.find<SeriesTable>("weather");
  idle(options.stationary,
       {"weather_scan_fraction", "image_scan_fraction", "type_quantiles", "split_line", "columns",
        "variables.season", "variables.weather_type", "variables.weather"},
       "with stationary: true");
  idle(options.weather.empty(), {"variables.weather", "columns", "latitude"},
       "without columns of weather in inputs.weather");
  idle(weather != nullptr && weather->find(kTypeColumn) != nullptr,
       {"type_quantiles", "split_line"}, "where inputs.weather has its own weather_type");
  idle(!experiment.inputs.contains("elevation"), {"variables.elevation"},
       "without inputs.elevation");
  idle(!options.quantile_mapping, {"smoothing"}, "with quantile_mapping: false");
}

}  // namespace

Options read_options(OptionReader& reader, const Experiment* experiment) {
  Options options;
  const bool paper = reader.paper_preset();
  options.stationary = reader.flag("stationary", false,
                                   "pool the training days whatever the season and the weather");
  options.images = static_cast<int>(
      reader.integer("images", 100, {1, 10000}, "", "training images drawn for each day"));
  const std::optional<std::string> tail = reader.optional_choice(
      "tail", {"pareto", "record"},
      "the heaviest areal means: from a fitted distribution, which can pass the record's, or as "
      "recorded; auto is pareto, except for a stationary set of events and with preset: paper");
  options.has_pareto_tail =
      tail ? *tail == "pareto" : !paper && !(options.stationary && is_set_of_events(experiment));
  options.latitude_deg = read_latitude(reader);
  read_field_options(reader, paper, options);
  read_type_options(reader, options);
  read_field_variables(reader, paper, options.field);
  read_weather_options(reader, paper,
                       experiment != nullptr ? experiment->find<SeriesTable>("weather") : nullptr,
                       options);
  if (experiment != nullptr) refuse_idle_options(reader, *experiment, options);
  return options;
}

}  // namespace ombros::ds_fields
