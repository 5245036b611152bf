#include "methods/phase_annealing/step_cache.hpp"

namespace ombros::phase_annealing {

std::shared_ptr<StepCache::Entry> StepCache::entry_for(int64_t step) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<Entry>& own = last_used_[std::this_thread::get_id()];
  for (const auto& [thread, entry] : last_used_) {
    if (entry && entry->step == step) return own = entry;
  }
  own = std::make_shared<Entry>();
  own->step = step;
  return own;
}

std::shared_ptr<const StepModel> StepCache::model(int64_t step, Context& context) {
  // Read before the lock is taken: the thread that serves reads may be waiting for it.
  const GridStack::SharedField radar_mm = plan_.observations.radar_mm(step);
  const std::shared_ptr<Entry> entry = entry_for(step);
  std::unique_lock lock(entry->building, std::defer_lock);
  while (!lock.try_lock_for(std::chrono::milliseconds(20))) context.poll();
  if (!entry->model)
    entry->model.emplace(plan_, step, *radar_mm, plan_.observations.gauge_cells(step), context);
  return {entry, &*entry->model};
}

}  // namespace ombros::phase_annealing
