#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "methods/downscale/coarse_cells.hpp"
#include "methods/downscale/fit/fit.hpp"
#include "methods/shared/places.hpp"

namespace ombros::downscale {

/// The experiment as checked before any fit.
struct Plan {
  Plan(const Experiment& given, const Options& chosen, Warnings& warnings);

  [[nodiscard]] Outline outline() const;
  [[nodiscard]] std::vector<std::string> describe() const;
  /// The coarse steps of one work item, which is a span of one member's time.
  [[nodiscard]] int64_t span_steps() const;
  [[nodiscard]] int64_t spans() const { return ceil_div(coarse_steps.count, span_steps()); }

  const Experiment& experiment;
  Options options;
  std::shared_ptr<const InputEnsemble> rain;
  TimeAxis::Slice coarse_steps;  ///< those of `rain` in the period
  Seconds step;
  Grid grid;            ///< of the fields; targets and catchments are read off it
  OutputPlaces places;  ///< `simulated` is that grid, or the targets
  CoarseCells coarse_cells;
  std::optional<Geometry> geometry;  ///< always there once the plan is made
  MotionSource motion_source = MotionSource::rain;
  std::optional<Fit> fit;  ///< none with `model`
};

}  // namespace ombros::downscale
