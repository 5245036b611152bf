#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace ombros {

/// The way to the one thread of a rank that may call MPI, HDF5 and netCDF: the one that made this.
class MainThread {
 public:
  /// From any thread: runs the task on the main thread, waits, and passes on its exception.
  void call(const std::function<void()>& task);
  /// From any thread: ends the current or the next `serve` early.
  void wake();
  /// On the main thread: sleeps for at most `longest`, then runs the tasks that wait.
  void serve(std::chrono::microseconds longest);

 private:
  std::thread::id id_ = std::this_thread::get_id();
  std::mutex mutex_;
  std::condition_variable woken_;
  bool is_woken_ = false;
  std::vector<std::packaged_task<void()>> tasks_;
};

}  // namespace ombros
