#include "engine/main_thread.hpp"

#include <utility>

namespace ombros {

void MainThread::call(const std::function<void()>& task) {
  if (std::this_thread::get_id() == id_) return task();
  std::future<void> finished;
  {
    const std::scoped_lock lock(mutex_);
    finished = tasks_.emplace_back(task).get_future();
  }
  wake();
  finished.get();
}

void MainThread::wake() {
  const std::scoped_lock lock(mutex_);
  if (!std::exchange(is_woken_, true)) woken_.notify_one();
}

void MainThread::serve(std::chrono::microseconds longest) {
  std::unique_lock lock(mutex_);
  woken_.wait_for(lock, longest, [&] { return is_woken_; });
  is_woken_ = false;
  std::vector<std::packaged_task<void()>> tasks = std::exchange(tasks_, {});
  lock.unlock();
  for (auto& task : tasks) task();
}

}  // namespace ombros
