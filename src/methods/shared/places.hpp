#pragma once

// Where a method that can simulate anywhere does so, and where its gauges stand.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/experiment.hpp"
#include "methods/simulation.hpp"

namespace ombros {

/// The rows of `inputs.stations` for these gauges, in their order. An InputError if there is no
/// such table, or if a gauge is absent from it or has no position.
[[nodiscard]] Stations locate_gauges(const Experiment& experiment,
                                     std::span<const std::string> gauges);

/// The places of a run.
struct OutputPlaces {
  Places simulated;       ///< where rain is computed
  Catchments catchments;  ///< if there are any, `simulated` is a grid and only their means are kept

  /// The places of the store: the catchments as stations, or else `simulated`.
  [[nodiscard]] Places stored() const;
  /// "15 stations", or "the means of 3 catchments over 40 x 40 cells ...".
  [[nodiscard]] std::string text() const;
};

/// `grid` if it is given; else `inputs.targets`, followed by the withheld gauges that are not among
/// them; else `gauges`, which include the withheld ones. `inputs.catchments` without a `grid` get
/// one that covers them, with cells `catchment_cell_m` wide. Keys that contradict each other are an
/// InputError, and a withheld gauge that will not be simulated gets a warning.
[[nodiscard]] OutputPlaces choose_places(const Experiment& experiment, const Stations& gauges,
                                         double catchment_cell_m, Warnings& warnings);

/// The stations, or the cells' centres row by row, in the experiment's coordinates.
[[nodiscard]] std::vector<Point> points_of(const Places& places);

/// The metres on the ground in one unit of x and of y: 1, unless the grid is in degrees.
[[nodiscard]] Point metres_per_unit(const Experiment& experiment);

}  // namespace ombros
