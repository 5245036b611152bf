#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "export/cut.hpp"

namespace ombros::exports {

/// All of a CF file but its times and values: the places, the projection and the provenance.
class CfFrame {
 public:
  /// A grid is laid out as `layout` says. With `lon_lat`, axes in degrees are called so.
  CfFrame(const Cut& cut, const GridLayout& layout, bool lon_lat);

  [[nodiscard]] const Group& group() const { return group_; }
  /// A variable of floats, without values, on `leading` and then the places.
  [[nodiscard]] Array variable(std::string name, std::vector<Dimension> leading,
                               Attributes attributes) const;
  /// Turns whole fields, or bands of `rows` rows, into the file's directions.
  void orient(std::span<float> fields, int64_t rows) const;

 private:
  void add_axes(const Grid& grid, bool lon_lat);
  void add_sites(Stations sites, const Crs& crs);

  GridLayout layout_;
  Group group_;
  std::vector<Dimension> dimensions_;
  Attributes location_;
};

}  // namespace ombros::exports
