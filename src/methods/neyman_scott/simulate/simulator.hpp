#pragma once

#include "core/context.hpp"
#include "methods/neyman_scott/simulate/simulated_places.hpp"

namespace ombros::neyman_scott {

/// Turns a model's cells into rain in steps. An item is a stretch of one member's time; it draws
/// the earlier storms that reach into it again, so its values do not depend on where it starts.
class Simulator {
 public:
  /// An InputError if a storm would have more cells than can be drawn.
  Simulator(Model model, const Experiment& experiment, const OutputPlaces& places, TimeAxis time,
            Warnings& warnings);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;

  [[nodiscard]] static int64_t steps_per_item(const TimeAxis& time, int64_t stored_places);
  [[nodiscard]] int64_t items() const { return members_ * items_per_member(); }
  [[nodiscard]] int64_t member_of(int64_t item) const { return item / items_per_member(); }
  void run(int64_t item, Context& context, Sink& sink) const;

 private:
  class RainAccumulator;

  [[nodiscard]] int64_t items_per_member() const { return ceil_div(time_.count, steps_per_item_); }

  Model model_;
  TimeAxis time_;
  int64_t members_;
  int64_t first_realization_;
  Region region_;
  StormSource source_;
  SimulatedPlaces places_;
  int64_t steps_per_item_;
};

}  // namespace ombros::neyman_scott
