#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/grid.hpp"
#include "report/charts/colour_scale.hpp"

namespace ombros::report {

/// A place on a map, filled with the colour of its value.
struct Mark {
  double x = 0;
  double y = 0;
  double value = 0;
  std::string name;
  bool is_square = false;  ///< else round
};

struct Map {
  std::string title;
  Grid grid;
  std::vector<float> values;  ///< one a cell, or none for a map of marks alone
  std::vector<Mark> marks;    ///< those off the grid are left out
  bool names_marks = false;
  std::string x_title = "x (km)";  ///< a grid in degrees has longitude and latitude
  std::string y_title = "y (km)";
};

/// A grid that shows all the marks, with a margin.
[[nodiscard]] Grid grid_around(std::span<const Mark> marks);

/// Keeps at most so many cells along each side, by taking every n-th.
void shrink(Map& map, int64_t most);

/// The range of all values and marks.
[[nodiscard]] Extent extent_of(std::span<const Map> maps);

/// Maps side by side, and then any other figures, above the colour scale that the maps share.
[[nodiscard]] Html atlas_of(std::span<const Map> maps, const ColourScale& colours,
                            const Html& others = "");

[[nodiscard]] Html lone_map(const Map& map, const ColourScale& colours);

/// Maps shown in turn, by the style sheet alone. On paper it stands at the map `still`.
[[nodiscard]] Html film_of(std::span<const Map> maps, const ColourScale& colours, size_t still);

}  // namespace ombros::report
