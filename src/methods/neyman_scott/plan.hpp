#pragma once

#include <optional>

#include "methods/neyman_scott/fit/targets.hpp"
#include "methods/shared/places.hpp"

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
};

/// Reads the options and checks the whole experiment against them.
[[nodiscard]] Plan make_plan(const Experiment& experiment, OptionReader& reader,
                             Warnings& warnings);

}  // namespace ombros::neyman_scott
