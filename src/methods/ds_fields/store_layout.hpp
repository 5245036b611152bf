#pragma once

// What a ds-fields store holds beside the rain.

#include <optional>

#include "methods/ds_fields/archive.hpp"
#include "methods/ds_fields/weather/weather.hpp"
#include "methods/ds_fields/weather/weather_types.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/shared/pareto_tail.hpp"

namespace ombros::ds_fields {

/// How many of the record's fields the store keeps at most.
[[nodiscard]] int64_t sample_count(const GridStack& stack);

/// The record's daily statistics, a sample of its fields, and the elevation if there is one.
/// `type` is null in a stationary run.
[[nodiscard]] Group observed_group(const Archive& archive, const Span& training,
                                   const Field* elevation, const WeatherVariable* type);

/// The stage that reads the record's catchment means, and its results into the `observed` group.
[[nodiscard]] Stage catchment_stage(const GridStack& stack, AreaMeans means);
void add_catchment_record(Group& observed, const Archive& archive, const Span& training,
                          const Stations& catchments, const StageResults& results);

/// The training images, the tail, and the limits of the weather types where those are derived.
[[nodiscard]] Group model_group(const Archive& archive, const SplitLine& line,
                                const std::optional<WeatherTypes>& types,
                                const std::optional<ParetoTail>& tail);

[[nodiscard]] Variable guide_variable();
[[nodiscard]] Variable known_variable();

}  // namespace ombros::ds_fields
