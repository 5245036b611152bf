#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <thread>

#include "methods/phase_annealing/step_model.hpp"

namespace ombros::phase_annealing {

/// Keeps the model of the step that each thread asked for last. Items come step by step, so that
/// is all that will be asked for again, and memory does not grow with the archive. Thread-safe.
class StepCache {
 public:
  explicit StepCache(const Plan& plan) : plan_(plan) {}

  [[nodiscard]] std::shared_ptr<const StepModel> model(int64_t step, Context& context);

 private:
  struct Entry {
    int64_t step = 0;
    std::timed_mutex building;
    std::optional<StepModel> model;
  };
  [[nodiscard]] std::shared_ptr<Entry> entry_for(int64_t step);

  const Plan& plan_;
  std::mutex mutex_;
  std::map<std::thread::id, std::shared_ptr<Entry>> last_used_;
};

}  // namespace ombros::phase_annealing
