#include "methods/shared/elevation.hpp"

#include <algorithm>

#include "core/tables.hpp"

namespace ombros {

double mean_elevation_m(const Field& elevation, double x, double y, double width, double height) {
  constexpr double kMostSamples = 8;  // along each side
  const auto samples = [&](double length, double cell) {
    return static_cast<int>(std::clamp(std::round(length / cell), 1.0, kMostSamples));
  };
  const int columns = samples(width, elevation.grid.dx);
  const int rows = samples(height, elevation.grid.dy);
  double sum = 0;
  int known = 0;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const auto cell = elevation.grid.cell_at(x + width * ((column + 0.5) / columns - 0.5),
                                               y + height * ((row + 0.5) / rows - 0.5));
      if (!cell || std::isnan(elevation.values[*cell])) continue;
      sum += elevation.values[*cell];
      ++known;
    }
  }
  return known > 0 ? sum / known : kUnknown;
}

}  // namespace ombros
