#pragma once

#include <optional>

#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/options.hpp"
#include "methods/shared/places.hpp"
#include "schema/groups.hpp"

namespace ombros::meta_gaussian {

/// Metres from a point near the network, in which phases and distances keep their digits.
struct LocalFrame {
  Point origin;
  Point metres_per_unit{1, 1};

  [[nodiscard]] Point operator()(double x, double y) const {
    return {(x - origin.x) * metres_per_unit.x, (y - origin.y) * metres_per_unit.y};
  }
};

/// What a run inherits from the store named by `model`.
struct ModelInputs {
  Seconds step = 0;
  bool takes_buckets = false;
  Stations gauges;  ///< this and the record are empty where the experiment has rain of its own
  std::optional<ObservedGauges> record;
};

/// The experiment as checked before any fit: where and when it learns and simulates.
struct Plan {
  Stations gauges;  ///< withheld and empty ones included
  std::optional<ObservedGauges> record;
  LocalFrame frame;
  OutputPlaces places;
  bool has_noise = false;  ///< members include what a gauge would add

  bool takes_buckets = false;  ///< readings in whole tips are intervals
  Seconds gauge_step = 0;      ///< that of the model where there are no gauges
  Seconds model_step = 0;      ///< at which the parameters hold: a multiple of the gauges' step
  Seconds step = 0;  ///< of the simulation: the gauges' step, or the output's if it is finer
  TimeAxis output;   ///< in whole steps of the simulation

  std::optional<Event> conditions;
  int64_t first_step = 0;  ///< where the output starts, in steps after the conditions do

  [[nodiscard]] int64_t steps_per_output() const { return output.step / step; }
  [[nodiscard]] int64_t steps() const { return output.count * steps_per_output(); }
  /// The record inside a span, of the gauges that are not withheld and have a value there.
  [[nodiscard]] SeriesTable usable_rain(const Span& span) const;
  /// In sums of `factor` steps.
  [[nodiscard]] Event event_of(const SeriesTable& rain, int64_t factor = 1) const;
  /// The share of the places that lie further than this from every gauge of the conditions.
  [[nodiscard]] double share_beyond(double distance_m) const;
};

/// `inherited` is null without `model`.
[[nodiscard]] Plan make_plan(const Experiment& experiment, const ModelInputs* inherited,
                             const Options& options, Warnings& warnings);

/// The event that `training` picks. An InputError if no model can be fitted to it.
[[nodiscard]] Event training_event(const Experiment& experiment, const Plan& plan,
                                   Warnings& warnings);

}  // namespace ombros::meta_gaussian
