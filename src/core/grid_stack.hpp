#pragma once

#include <vector>

#include "core/grid.hpp"
#include "core/read_cache.hpp"
#include "core/time_axis.hpp"

namespace ombros {

/// Rain fields in mm per step, read by step through a bounded cache, so that an archive may be
/// larger than memory. Thread-safe.
class GridStack {
 public:
  /// Reads one step from the file: a value a cell, NaN where missing.
  using Reader = ReadCache::Reader;
  using SharedField = ReadCache::Piece;

  static constexpr int64_t kDefaultCacheBytes = int64_t{256} << 20U;

  GridStack(Grid grid, TimeAxis time, Reader reader, int64_t cache_bytes = kDefaultCacheBytes);
  /// A stack held in memory, as (time, y, x).
  GridStack(const Grid& grid, TimeAxis time, std::vector<float> values);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const TimeAxis& time() const { return time_; }
  [[nodiscard]] SharedField field(int64_t step) const { return cache_.piece(step); }

  void route_reads(ReadCache::Route route) { cache_.route_reads(std::move(route)); }

  /// The memory that the reader keeps beside the cache, for the estimate of a run.
  double reader_bytes = 0;

 private:
  Grid grid_;
  TimeAxis time_;
  ReadCache cache_;
};

}  // namespace ombros
