#pragma once

#include <map>
#include <memory>
#include <vector>

#include "core/errors.hpp"
#include "core/grid_stack.hpp"
#include "methods/experiment.hpp"

namespace ombros::ds_fields {

/// `inputs.known`: values that every member must have, from a stack of grids or from gauges.
class KnownRain {
 public:
  /// An InputError unless grid and step match the rain's and some step lies in the period.
  KnownRain(const Experiment& experiment, const Grid& grid, const TimeAxis& period,
            Warnings& warnings);

  [[nodiscard]] bool is_given() const { return !steps_.empty(); }
  /// Null for gauges.
  [[nodiscard]] const GridStack* stack() const { return stack_.get(); }
  /// The input's step for each step_number() of the period that it has.
  [[nodiscard]] const std::map<int64_t, int64_t>& steps() const { return steps_; }
  /// A value a cell, NaN where none is known; empty if the input lacks this step_number().
  [[nodiscard]] std::vector<float> field(int64_t number) const;

 private:
  struct Gauge {
    int64_t cell;
    double offset;  ///< from the cell's centre
    const Series* rain;
  };
  void place_gauges(const Experiment& experiment, const SeriesTable& table, const Grid& grid,
                    Warnings& warnings);
  void index_steps(const Experiment& experiment, const TimeAxis& time, const TimeAxis& period);

  int64_t cells_;
  std::shared_ptr<const GridStack> stack_;
  std::vector<Gauge> gauges_;  ///< the nearest to its cell's centre last
  std::map<int64_t, int64_t> steps_;
};

}  // namespace ombros::ds_fields
