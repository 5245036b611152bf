#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "engine/failure.hpp"
#include "engine/main_thread.hpp"
#include "methods/method.hpp"

namespace ombros {

/// The items `first` to `first + count - 1`.
struct ItemRange {
  int64_t first = 0;
  int64_t count = 0;
  void serialize(auto& archive) { archive(first, count); }
};

struct ItemResult {
  int64_t item = 0;
  Bytes bytes;
  void serialize(auto& archive) { archive(item, bytes); }
};

/// The threads of one rank that run items while its main thread talks and writes. `workers` of
/// them take whole items, and each item may use `threads_per_item` inside.
class WorkerThreads final : private Context {
 public:
  using Work = std::function<Bytes(int64_t item, Context&, Sink&)>;

  /// All that has happened since the last one. An item's blocks never come after its result.
  struct Output {
    std::vector<Block> blocks;
    std::vector<ItemResult> results;
    std::vector<std::string> warnings;
    Failure failure;
    bool is_last = false;
  };

  WorkerThreads(Work work, const Places& places, int workers, int threads_per_item,
                MainThread& main);
  ~WorkerThreads() override;

  void add(const ItemRange& items);
  /// No more items will come.
  void close();
  /// Drops the items that wait, and has running ones throw at their next poll or write.
  void abandon();

  /// How many more items to ask for now. Long items are fetched as workers fall idle, so that
  /// none waits behind another; short ones ahead and in batches, to hide the round trip.
  [[nodiscard]] int64_t wanted() const;
  [[nodiscard]] Output take_output();

 private:
  class QueueSink;

  void parallel_for(int64_t count, const std::function<void(int64_t)>& body) override;
  [[nodiscard]] int threads() const override { return threads_per_item_; }
  void poll() override;
  void warn(std::string text) override;

  void run_workers(const Places& places);
  void work_through_queue(Sink& sink);
  void queue_block(Block block);
  [[nodiscard]] int64_t wanted_with_lock() const;

  Work work_;
  int workers_;
  int threads_per_item_;
  MainThread& main_;

  mutable std::mutex mutex_;
  std::condition_variable has_items_;
  std::condition_variable has_room_;
  std::deque<int64_t> queue_;
  int64_t running_ = 0;
  int64_t finished_ = 0;
  double recent_item_s_ = 0;
  bool is_closed_ = false;
  std::atomic<bool> is_abandoned_ = false;
  Output output_;
  size_t queued_bytes_ = 0;
  std::thread thread_;
};

}  // namespace ombros
