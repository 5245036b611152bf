#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "core/catchment.hpp"
#include "core/errors.hpp"
#include "export/request.hpp"
#include "store/ensemble.hpp"

namespace ombros::exports {

/// How the file of `--like` lays out its grid, which a model's forcing must repeat.
struct GridLayout {
  bool x_falls = false;
  bool y_falls = false;
  double unit_m = 1;  ///< the length in which it counts x and y, where they are not degrees
};

/// The places of an export, each a weighted sum of places of the store.
struct PlaceMap {
  Places places;
  Crs crs;
  GridLayout layout;
  /// The share of each place in the mean over all: by area, and equal for points. It is 0 in the
  /// cells that never have a value.
  std::vector<double> weights;

  /// Place i sums `terms` from `ends[i - 1]` to `ends[i]`. Both are empty if the places are the
  /// store's own.
  std::vector<CellShare> terms;
  std::vector<size_t> ends;

  std::vector<std::filesystem::path> files_read;

  [[nodiscard]] int64_t count() const { return std::ssize(weights); }
  [[nodiscard]] const Grid* grid() const { return std::get_if<Grid>(&places); }
  [[nodiscard]] const Stations& stations() const { return std::get<Stations>(places); }

  /// Adds the terms of the next place.
  void add(std::span<const CellShare> shares, double weight);
  /// The map from the store's places to one, the mean over these.
  [[nodiscard]] PlaceMap mean(int64_t stored_places) const;
  /// Turns (time, stored place) into (time, place). A place without terms gets `outside`.
  void apply(std::span<const float> stored, int64_t steps, float outside,
             std::vector<float>& result) const;
};

/// The area of a cell on the ground over that of its sides in the grid's coordinates, up to a
/// constant: cells in degrees shrink towards the poles.
[[nodiscard]] double ground_factor(const Grid& grid, int64_t cell);

/// The places that `--sites`, `--catchments` and `--like` ask for.
[[nodiscard]] PlaceMap choose_places(const Ensemble& ensemble, const Request& request,
                                     Warnings& warnings);

}  // namespace ombros::exports
