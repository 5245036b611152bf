#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

namespace ombros {

/// Numbered pieces of a file, of which the most recently used stay in memory. Thread-safe.
class ReadCache {
 public:
  using Reader = std::function<std::vector<float>(int64_t piece)>;
  /// Runs a task on the thread that may call the file libraries, and waits for it.
  using Route = std::function<void(const std::function<void()>&)>;
  using Piece = std::shared_ptr<const std::vector<float>>;

  /// It keeps about `capacity_bytes`, and always the last piece.
  ReadCache(Reader reader, int64_t capacity_bytes);

  [[nodiscard]] Piece piece(int64_t number) const;

  /// From now on the reader runs through `route`. Call it before any other thread reads.
  void route_reads(Route route) { route_ = std::move(route); }

 private:
  struct Cached {
    Piece piece;
    std::list<int64_t>::iterator use;
  };

  Reader reader_;
  Route route_;
  int64_t capacity_bytes_;
  mutable int64_t bytes_ = 0;
  mutable std::mutex cache_mutex_;
  mutable std::mutex reader_mutex_;
  mutable std::unordered_map<int64_t, Cached> cache_;
  mutable std::list<int64_t> recently_used_;
};

}  // namespace ombros
