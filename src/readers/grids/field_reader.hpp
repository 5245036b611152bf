#pragma once

#include <array>
#include <memory>
#include <vector>

#include "readers/grids/packing.hpp"
#include "readers/grids/raster.hpp"

namespace ombros {

/// Reads the fields of a NetCDF variable in a time that is in line with the file, however it is
/// chunked. Where a chunk spans several steps, all fields of those steps (a slab) are unpacked at
/// once, tile by tile, and kept: in memory, or if that would take too much, in a temporary file.
class FieldReader {
 public:
  /// Places among the variable's dimensions; `time` is past them if it has none.
  struct Axes {
    size_t time = 0;
    size_t y = 0;
    size_t x = 0;
  };

  /// Slabs above `most_memory_bytes` go to the temporary file.
  FieldReader(std::shared_ptr<NcFile> file, const NcItem& item, const Axes& axes,
              int64_t most_memory_bytes = 256'000'000);
  ~FieldReader();
  FieldReader(const FieldReader&) = delete;
  FieldReader& operator=(const FieldReader&) = delete;

  /// Unpacked values, x fastest.
  [[nodiscard]] std::vector<float> read(int64_t index, const CellBox& box);
  [[nodiscard]] double kept_bytes(const CellBox& box) const;

 private:
  class Slabs;

  /// As (time, y, x).
  [[nodiscard]] std::vector<float> read_block(int64_t first, int64_t steps,
                                              const CellBox& box) const;
  /// Parts of a box that share no chunk.
  [[nodiscard]] std::vector<CellBox> tiles_of(const CellBox& box) const;
  [[nodiscard]] int64_t slab_bytes(const CellBox& box) const;

  std::shared_ptr<NcFile> file_;
  NcItem item_;
  Axes axes_;
  Packing packing_;
  size_t rank_;
  int64_t most_memory_bytes_;
  int64_t steps_ = 1;
  int64_t chunk_steps_ = 1;
  int64_t chunk_rows_ = 1;
  int64_t chunk_columns_ = 1;
  /// Of the last two boxes, since one across the seam of a global grid is read in two parts.
  std::array<std::unique_ptr<Slabs>, 2> slabs_;
};

}  // namespace ombros
