#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "methods/ds_fields/known.hpp"
#include "methods/ds_fields/survey.hpp"
#include "methods/ds_fields/weather/weather.hpp"
#include "methods/shared/weather/weather_plan.hpp"
#include "schema/layout.hpp"

namespace ombros::ds_fields {

/// An experiment, checked as far as that is possible without reading through the archive.
struct Plan {
  /// The experiment outlives the plan.
  Plan(const Experiment& its_experiment, Options its_options, Warnings& warnings);

  [[nodiscard]] const Grid& grid() const { return stack->grid(); }
  [[nodiscard]] Outline outline() const;

  const Experiment& experiment;
  Options options;
  std::shared_ptr<const GridStack> stack;
  TimeAxis record;  ///< the stack's, with a step even if it names no time
  Span training;
  TimeAxis period;
  const Field* elevation;
  const Catchments* catchments;
  SplitLine line;
  KnownRain known;
  std::optional<ChangeFactors> changes;
  std::optional<Weather> weather;  ///< by which images are chosen, unless the run is stationary
  std::optional<WeatherPlan> member_weather;  ///< which the store gets, if the record allows it
};

/// Runs `prepare`. Weather that is too short to be learnt still serves to choose images, so an
/// InputError from it becomes a warning, and the result is false.
bool try_member_weather(const std::function<void()>& prepare, Warnings& warnings);

}  // namespace ombros::ds_fields
