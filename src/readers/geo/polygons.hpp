#pragma once

#include "core/catchment.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// Polygons in the coordinates of their file.
struct Polygons {
  Catchments catchments;
  Crs crs;
};

/// Whether a file is a shapefile, GeoJSON or a GeoPackage, by its first bytes.
[[nodiscard]] bool holds_polygons(const SourceFile& file);

/// Reads the polygons of an input. Its `column` names them, and `variable` picks a layer.
/// Features with one name are the parts of one catchment.
[[nodiscard]] Polygons read_polygons(Source& source);

/// The files beside a shapefile that are read with it.
[[nodiscard]] std::vector<std::filesystem::path> companions(const std::filesystem::path& file);

/// Moves catchments to another projection, which may turn their rings round.
void project(Catchments& catchments, const Crs& from, const Crs& to, const std::string& label);

}  // namespace ombros
