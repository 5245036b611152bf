#pragma once

#include <vector>

#include "core/errors.hpp"
#include "methods/disaggregate/ladder.hpp"
#include "methods/disaggregate/options.hpp"
#include "methods/experiment.hpp"
#include "methods/input_ensemble.hpp"
#include "schema/design_table.hpp"

namespace ombros::disaggregate {

/// The experiment as checked before any fit. Of `rain` it has used the outline alone.
struct Plan {
  std::shared_ptr<const InputEnsemble> rain;
  Stations gauges;
  TimeAxis::Slice period;  ///< in the steps of `rain`
  TimeAxis time;           ///< of the output

  GaugeRecords records;  ///< those that serve, cut to `training`; the finest first
  std::vector<Rung> rungs;
  std::vector<size_t> record_of_rung;

  DesignTable design;
  /// The durations of the table that steer the bursts; none if it is only drawn.
  std::vector<Seconds> steering_durations;

  /// `inputs.weather` on the days of the output, where the rain fell on those dates and brings no
  /// weather of its own; else no columns.
  SeriesTable weather;

  [[nodiscard]] const TimeAxis& coarse_time() const { return rain->outline().time; }
  /// The number, from the rungs' origin, of the first step of `rain`.
  [[nodiscard]] int64_t first_block() const {
    return floor_div(coarse_time().start, coarse_time().step);
  }
};

[[nodiscard]] Plan make_plan(const Experiment& experiment, const Options& options,
                             Warnings& warnings);

}  // namespace ombros::disaggregate
