#pragma once

#include <optional>

#include "methods/neyman_scott/fit/targets.hpp"
#include "methods/shared/daily.hpp"
#include "methods/shared/places.hpp"
#include "methods/shared/weather/weather_plan.hpp"
#include "schema/gauge_trial.hpp"

namespace ombros::neyman_scott {

/// Where the parameters come from.
enum class Origin : int8_t { fit, parameters, earlier_store };

/// All that follows from an experiment before any fit.
struct Plan {
  Origin origin = Origin::fit;
  Options options;
  std::vector<OptionRecord> option_records;  ///< as they act
  Model model;                               ///< without its months, if they are yet to be fitted
  std::optional<Targets> targets;  ///< with `inputs.rain`, unless the model is an earlier one
  Stations observed_gauges;        ///< those of `inputs.rain`
  Span training;
  Seconds finest_fitted = 0;  ///< the shortest duration that the fit sees; 0 for given parameters
  OutputPlaces places;
  TimeAxis time;
  std::vector<Model> earlier_refits;
  std::optional<ChangeFactors> change_factors;  ///< of this fit or the earlier one
  std::optional<GaugeTrial> trial;              ///< where the members are not at the gauges
  std::optional<WeatherPlan> weather;
  Daily observed_mean_mm;  ///< with weather: over the gauges that are not withheld
};

/// Reads the options and checks the whole experiment against them.
[[nodiscard]] Plan make_plan(const Experiment& experiment, OptionReader& reader,
                             Warnings& warnings);

}  // namespace ombros::neyman_scott
