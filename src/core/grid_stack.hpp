#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "core/grid.hpp"
#include "core/time_axis.hpp"

namespace ombros {

/// Rain fields in mm per step, read by step through a bounded cache, so that an archive may be
/// larger than memory. Thread-safe.
class GridStack {
 public:
  /// Reads one step from the file: a value a cell, NaN where missing.
  using Reader = std::function<std::vector<float>(int64_t step)>;
  /// Runs a task on the thread that may call the file libraries, and waits for it.
  using Route = std::function<void(const std::function<void()>&)>;
  using SharedField = std::shared_ptr<const std::vector<float>>;

  static constexpr int64_t kDefaultCacheBytes = int64_t{256} << 20U;

  GridStack(Grid grid, TimeAxis time, Reader reader, int64_t cache_bytes = kDefaultCacheBytes);
  /// A stack held in memory, as (time, y, x).
  GridStack(const Grid& grid, TimeAxis time, std::vector<float> values);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const TimeAxis& time() const { return time_; }
  [[nodiscard]] SharedField field(int64_t step) const;

  /// From now on the reader runs through `route`. Call it before any other thread reads.
  void route_reads(Route route) { route_ = std::move(route); }

 private:
  struct Cached {
    SharedField field;
    std::list<int64_t>::iterator use;
  };

  Grid grid_;
  TimeAxis time_;
  Reader reader_;
  Route route_;
  size_t capacity_;
  mutable std::mutex cache_mutex_;
  mutable std::mutex reader_mutex_;
  mutable std::unordered_map<int64_t, Cached> cache_;
  mutable std::list<int64_t> recently_used_;
};

}  // namespace ombros
