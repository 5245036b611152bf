#include "schema/observed_fields.hpp"

#include <algorithm>
#include <cassert>
#include <cctype>
#include <sstream>

#include "schema/groups.hpp"

namespace ombros {
namespace {

Attributes weather_type_attributes(const std::vector<std::string>& names) {
  std::string meanings;
  std::vector<double> codes;
  for (std::string name : names) {
    std::ranges::replace_if(
        name, [](unsigned char c) { return std::isspace(c) != 0; }, '_');
    meanings += (meanings.empty() ? "" : " ") + name;
    codes.push_back(static_cast<double>(codes.size()));
  }
  return {{"long_name", "weather type, counted from 0 in the order of flag_meanings"},
          {"flag_values", codes},
          {"flag_meanings", meanings}};
}

}  // namespace

void add_observed_fields(Group& group, const ObservedFields& fields, std::vector<float> sample_mm) {
  const Dimension time{"time", fields.time.count};
  const Dimension sample{"sample", std::ssize(fields.sample_steps)};
  const Dimension y{"y", fields.grid.ny};
  const Dimension x{"x", fields.grid.nx};
  assert(std::ssize(fields.means_mm) == time.size && std::ssize(fields.wet_shares) == time.size);
  assert(std::ssize(sample_mm) == sample.size * fields.grid.cells());
  add_grid(group, fields.grid);
  add_time(group, fields.time);
  group.attributes["training_start"] = time_text(fields.training.start);
  group.attributes["training_end"] = time_text(fields.training.end);
  group.add("areal_mean", {time}, fields.means_mm, "mm", "mean rain over the known cells");
  group.add("wet_area", {time}, fields.wet_shares, "1", "share of the known cells that is wet");
  if (!fields.type_names.empty()) {
    group.add(kWeatherType, {time}, fields.types).attributes =
        weather_type_attributes(fields.type_names);
  }
  if (!fields.elevation_m.empty()) {
    group.add("elevation", {y, x}, fields.elevation_m, "m", "elevation");
  }
  group.add(kPrecipitation, {sample, y, x}, std::move(sample_mm), "mm",
            "evenly spaced fields of the record");
  group.add("sample_step", {sample}, fields.sample_steps, "", "index into the record's time");
}

bool has_observed_fields(const Group& group) { return group.find("areal_mean") != nullptr; }

ObservedFields read_observed_fields(const Group& group) {
  const auto instant = [&](const char* name) {
    return parse_iso(text_attribute(group.attributes, name)).value().instant;
  };
  ObservedFields fields{.grid = read_grid(group),
                        .time = read_time(group),
                        .training = {instant("training_start"), instant("training_end")},
                        .means_mm = group.at("areal_mean").as<float>(),
                        .wet_shares = group.at("wet_area").as<float>(),
                        .sample_steps = group.at("sample_step").as<int32_t>()};
  fields.types.assign(fields.time.count, -1);
  if (const Array* types = group.find(kWeatherType)) {
    fields.types = types->as<int32_t>();
    std::istringstream names(text_attribute(types->attributes, "flag_meanings"));
    for (std::string name; names >> name;) fields.type_names.push_back(name);
  }
  if (const Array* elevation = group.find("elevation")) fields.elevation_m = elevation->as<float>();
  return fields;
}

std::span<const float> sampled_fields_mm(const Group& group) {
  return group.at(kPrecipitation).as<float>();
}

Variable weather_type_variable(const std::vector<std::string>& type_names) {
  return {kWeatherType,
          Variable::Type::int32,
          {"time", "realization"},
          weather_type_attributes(type_names)};
}

}  // namespace ombros
