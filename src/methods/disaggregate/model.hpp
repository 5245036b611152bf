#pragma once

#include "methods/disaggregate/cascade.hpp"
#include "methods/disaggregate/plan.hpp"

namespace ombros::disaggregate {

/// What is learnt from the records. It takes a fraction of a second, so each rank builds its own.
struct Model {
  /// The record behind the rain; no columns if there is none.
  SeriesTable coarse_record;
  /// For each fine record, the result of own_gauges().
  std::vector<std::vector<int32_t>> own_gauges;
  DailyTemperature observed_temperature;
  Cascade cascade;
};

/// It reads the groups of `rain`.
[[nodiscard]] Model build_model(const Experiment& experiment, const Options& options,
                                const Plan& plan);

/// Warns if the fine gauges are borrowed from another climate.
void warn_of_climate(const Plan& plan, const SeriesTable& coarse_record, Warnings& warnings);

/// Warns of temperatures that are there and cannot be used.
void warn_of_unused_temperature(const Experiment& experiment, const Plan& plan, const Model& model,
                                Warnings& warnings);

}  // namespace ombros::disaggregate
