#pragma once

#include <mutex>

#include "methods/method.hpp"

namespace ombros {

/// A context without the engine: no stop requests, and plain threads for parallel_for.
class LocalContext final : public Context {
 public:
  explicit LocalContext(int threads = 1) : threads_(threads) {}

  void parallel_for(int64_t count, const std::function<void(int64_t)>& body) override;
  [[nodiscard]] int threads() const override { return threads_; }
  void poll() override {}
  void warn(std::string text) override;

  Warnings warnings;

 private:
  int threads_;
  std::mutex mutex_;
};

/// All that a store would hold.
struct MemoryEnsemble {
  Layout layout;
  Group written;  ///< `precipitation` and the layout's variables
  std::vector<std::string> warnings;

  /// (time, realization, place)
  [[nodiscard]] const std::vector<float>& rain_mm() const {
    return written.at("precipitation").as<float>();
  }
  /// One member as (time, place).
  [[nodiscard]] std::vector<float> member_mm(int64_t member) const;
};

/// What the threads of a run in memory do. The values do not depend on it.
enum class ThreadUse : int8_t {
  inside_items,  ///< one item at a time, on all threads
  whole_items,   ///< as the engine: each takes items, unless there are fewer items than threads
};

/// Fits and simulates in this process, without MPI or files. The options are those under `options`
/// in `experiment.file`. It throws std::logic_error unless every value is written exactly once.
[[nodiscard]] MemoryEnsemble run_in_memory(const MethodEntry& entry, const Experiment& experiment,
                                           int threads = 1,
                                           ThreadUse use = ThreadUse::inside_items);

}  // namespace ombros
