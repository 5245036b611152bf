#include "schema/layout.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace ombros {
namespace {

/// CF's words, in the order of Aggregation.
constexpr std::array<const char*, 4> kCellMethods{"sum", "mean", "minimum", "maximum"};

}  // namespace

std::vector<Dimension> place_dimensions(const Places& places) {
  if (const Grid* grid = std::get_if<Grid>(&places)) return {{"y", grid->ny}, {"x", grid->nx}};
  return {{"station", std::ssize(std::get<Stations>(places))}};
}

int64_t place_count(const Places& places) { return element_count(place_dimensions(places)); }

Attributes Variable::all_attributes() const {
  Attributes all = attributes;
  if (!units.empty()) all["units"] = units;
  if (rule)
    all["cell_methods"] = dimensions.at(0) + ": " + kCellMethods[static_cast<size_t>(*rule)];
  return all;
}

Variable fit_index_variable() {
  return {"fit_index",
          Variable::Type::int32,
          {"realization"},
          {{"long_name", "which fit to a resampled record made the member"}}};
}

std::optional<Aggregation> rule_of(const Attributes& attributes) {
  const std::string methods = text_attribute(attributes, "cell_methods");
  for (size_t rule = 0; rule < kCellMethods.size(); ++rule) {
    if (methods.ends_with(kCellMethods[rule])) return static_cast<Aggregation>(rule);
  }
  return std::nullopt;
}

Values zeros(Variable::Type type, int64_t count) {
  if (type == Variable::Type::int8) return std::vector<int8_t>(count);
  if (type == Variable::Type::int32) return std::vector<int32_t>(count);
  return std::vector<float>(count);
}

std::vector<Variable> Layout::all_variables() const {
  Variable rain{.name = kPrecipitation,
                .dimensions = {"time", "realization"},
                .attributes = {{"standard_name", "lwe_thickness_of_precipitation_amount"},
                               {"long_name", "simulated rainfall per step"}},
                .units = "mm",
                .rule = Aggregation::sum};
  for (const Dimension& place : place_dimensions(places)) rain.dimensions.push_back(place.name);
  std::vector<Variable> all{rain};
  all.insert(all.end(), variables.begin(), variables.end());
  for (const WeatherColumn& column : weather.columns) {
    all.push_back({.name = column.variable(),
                   .dimensions = {kWeatherTime, "realization"},
                   .attributes = {{"long_name", "simulated daily " + column.name}},
                   .units = column.units,
                   .rule = column.rule});
  }
  return all;
}

std::vector<Dimension> Layout::shape_of(const Variable& variable, int64_t members) const {
  std::vector<Dimension> known = place_dimensions(places);
  known.push_back({"time", time.count});
  known.push_back({kWeatherTime, weather.days.count});
  known.push_back({"realization", members});
  known.insert(known.end(), dimensions.begin(), dimensions.end());
  std::vector<Dimension> shape;
  for (const std::string& name : variable.dimensions) {
    const auto found = std::ranges::find(known, name, &Dimension::name);
    if (found == known.end()) {
      throw std::logic_error("variable " + variable.name + " has the unknown dimension " + name);
    }
    shape.push_back(*found);
  }
  return shape;
}

double store_bytes(int64_t steps, double values) {
  constexpr double kFixedBytes = 64e3;
  constexpr double kAxisBytesPerStep = 12;  // time and its two bounds
  return kFixedBytes + kAxisBytesPerStep * static_cast<double>(steps) + 4 * values;
}

}  // namespace ombros
