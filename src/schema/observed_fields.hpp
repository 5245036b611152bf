#pragma once

// The record of a method that learns from fields, as the group `observed` holds it.

#include <span>
#include <string>
#include <vector>

#include "schema/layout.hpp"

namespace ombros {

/// `weather_type(time, realization)` of the members, and `weather_type(time)` of the record.
inline constexpr const char* kWeatherType = "weather_type";

struct ObservedFields {
  Grid grid;
  TimeAxis time;
  Span training;
  std::vector<float> means_mm;    ///< for each step, over its known cells; NaN where it is missing
  std::vector<float> wet_shares;  ///< of those cells, above Traits::wet_threshold_mm
  std::vector<std::string> type_names;  ///< empty where there are no weather types
  std::vector<int32_t> types;           ///< for each step; -1 where it has none
  std::vector<float> elevation_m;       ///< empty if there is none
  std::vector<int32_t> sample_steps;    ///< those whose cells are kept, rising
};

/// `sample_mm` is (sample, cell). It may be large, so it stays out of the struct.
void add_observed_fields(Group& group, const ObservedFields& fields, std::vector<float> sample_mm);
[[nodiscard]] bool has_observed_fields(const Group& group);
[[nodiscard]] ObservedFields read_observed_fields(const Group& group);
/// The sample, inside the group.
[[nodiscard]] std::span<const float> sampled_fields_mm(const Group& group);

/// The members' `weather_type`, with CF's flags.
[[nodiscard]] Variable weather_type_variable(const std::vector<std::string>& type_names);

}  // namespace ombros
