#include "engine/worker_threads.hpp"

#include <omp.h>

#include <algorithm>
#include <utility>

#include "engine/stopwatch.hpp"
#include "methods/parallel_for.hpp"

namespace ombros {
namespace {

/// Blocks wait for the main thread up to this size, and as much again is being written.
constexpr size_t kMostQueuedBytes = size_t{16} << 20U;
/// Short items are fetched for about this long ahead.
constexpr double kBatchSeconds = 0.1;
constexpr double kMostBatchItems = 4096;

size_t bytes_of(const Block& block) {
  constexpr size_t kOverhead = 256;
  return kOverhead +
         std::visit([](auto& all) { return all.size() * sizeof(all[0]); }, block.values);
}

}  // namespace

class WorkerThreads::QueueSink final : public Sink {
 public:
  QueueSink(const Places& places, WorkerThreads& workers) : Sink(places), workers_(workers) {}
  void write(Block block) override { workers_.queue_block(std::move(block)); }

 private:
  WorkerThreads& workers_;
};

WorkerThreads::WorkerThreads(Work work, const Places& places, int workers, int threads_per_item,
                             MainThread& main)
    : work_(std::move(work)),
      workers_(workers),
      threads_per_item_(threads_per_item),
      main_(main),
      thread_([this, &places] { run_workers(places); }) {}

WorkerThreads::~WorkerThreads() {
  abandon();
  while (!take_output().is_last) main_.serve(std::chrono::milliseconds(10));
  thread_.join();
}

void WorkerThreads::run_workers(const Places& places) {
  QueueSink sink(places, *this);
  if (workers_ == 1) {
    // Outside any parallel region, so that parallel_for keeps its threads between calls.
    work_through_queue(sink);
  } else {
    omp_set_max_active_levels(2);
#pragma omp parallel num_threads(workers_)
    work_through_queue(sink);
  }
  const std::scoped_lock lock(mutex_);
  output_.is_last = true;
  main_.wake();
}

void WorkerThreads::work_through_queue(Sink& sink) {
  std::unique_lock lock(mutex_);
  while (true) {
    has_items_.wait(lock, [&] { return !queue_.empty() || is_closed_; });
    if (queue_.empty()) return;
    ItemResult result{queue_.front()};
    queue_.pop_front();
    ++running_;
    lock.unlock();

    const Stopwatch watch;
    const Failure failure = Failure::of([&] { result.bytes = work_(result.item, *this, sink); });
    const double item_s = watch.seconds();

    lock.lock();
    --running_;
    ++finished_;
    recent_item_s_ +=
        (item_s - recent_item_s_) / static_cast<double>(std::min<int64_t>(finished_, 32));
    if (!failure) {
      output_.results.push_back(std::move(result));
    } else if (!is_abandoned_) {
      output_.failure.keep_worse(failure);
    }
    if (failure || (!is_closed_ && wanted_with_lock() > 0)) main_.wake();
  }
}

void WorkerThreads::queue_block(Block block) {
  std::unique_lock lock(mutex_);
  has_room_.wait(lock, [&] { return queued_bytes_ < kMostQueuedBytes || is_abandoned_; });
  poll();
  queued_bytes_ += bytes_of(block);
  output_.blocks.push_back(std::move(block));
  if (queued_bytes_ > kMostQueuedBytes / 8) main_.wake();
}

void WorkerThreads::add(const ItemRange& items) {
  const std::scoped_lock lock(mutex_);
  for (int64_t i = 0; i < items.count && !is_closed_; ++i) queue_.push_back(items.first + i);
  has_items_.notify_all();
}

void WorkerThreads::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  has_items_.notify_all();
}

void WorkerThreads::abandon() {
  const std::scoped_lock lock(mutex_);
  is_abandoned_ = is_closed_ = true;
  queue_.clear();
  has_items_.notify_all();
  has_room_.notify_all();
}

int64_t WorkerThreads::wanted() const {
  const std::scoped_lock lock(mutex_);
  return is_closed_ ? 0 : wanted_with_lock();
}

int64_t WorkerThreads::wanted_with_lock() const {
  const double each = std::min(kBatchSeconds / std::max(recent_item_s_, 1e-9), kMostBatchItems);
  // Never more than have finished: the first items may be cheaper than the rest.
  const int64_t ahead = std::min(finished_, workers_ * static_cast<int64_t>(each));
  const int64_t in_hand = running_ + std::ssize(queue_);
  return in_hand < workers_ + (ahead + 1) / 2 ? workers_ + ahead - in_hand : 0;
}

WorkerThreads::Output WorkerThreads::take_output() {
  const std::scoped_lock lock(mutex_);
  queued_bytes_ = 0;
  has_room_.notify_all();
  return std::exchange(output_, {.is_last = output_.is_last});
}

void WorkerThreads::parallel_for(int64_t count, const std::function<void(int64_t)>& body) {
  run_on_threads(threads_per_item_, count, body);
}

void WorkerThreads::poll() {
  if (is_abandoned_.load(std::memory_order_relaxed)) throw Stopped("abandoned");
}

void WorkerThreads::warn(std::string text) {
  const std::scoped_lock lock(mutex_);
  output_.warnings.push_back(std::move(text));
}

}  // namespace ombros
