#pragma once

#include <optional>
#include <vector>

#include "core/catchment.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// The coordinates that all inputs of an experiment are brought into.
struct Frame {
  Crs crs;                   ///< empty while none is known
  std::optional<Grid> grid;  ///< the grid in use, which fixes the coordinates even without a name
};

/// A station table before it is placed, with the projection of its x and y if one is named.
struct UnplacedStations {
  Stations* stations = nullptr;
  Source* source = nullptr;
  Crs crs;
};

/// Names the projection of a table's x and y: the input's `crs`, else `fallback`. Degrees move to
/// longitude and latitude, and feet become metres.
[[nodiscard]] UnplacedStations locate_stations(Stations& stations, Source& source,
                                               const Crs& fallback);

/// Where no grid and no `crs` has named the frame, takes the first projected one of `offers`; else
/// a UTM zone if some positions are known only in degrees (`needs_projection`, or a table's are).
void choose_projection(Frame& frame, const std::vector<UnplacedStations>& tables,
                       const std::vector<Crs>& offers, bool needs_projection);

/// Gives each station x and y in the frame, and longitude and latitude where they can be known.
void place_stations(const UnplacedStations& table, const Frame& frame);

void place_catchments(Catchments& catchments, const Crs& crs, const Frame& frame, Source& source);

/// The experiment's `grid`, given by its numbers or `like` a file, with that file's projection.
[[nodiscard]] Frame read_grid(const Setting& key, const std::filesystem::path& folder,
                              const Crs& fallback, Warnings& warnings);

}  // namespace ombros
