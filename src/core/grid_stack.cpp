#include "core/grid_stack.hpp"

#include <algorithm>

namespace ombros {

GridStack::GridStack(Grid grid, TimeAxis time, Reader reader, int64_t cache_bytes)
    : grid_(grid),
      time_(std::move(time)),
      reader_(std::move(reader)),
      route_([](const std::function<void()>& task) { task(); }),
      capacity_(std::max<size_t>(1, cache_bytes / (grid.cells() * sizeof(float) + 128))) {}

GridStack::GridStack(const Grid& grid, TimeAxis time, std::vector<float> values)
    : GridStack(grid, std::move(time), [all = std::move(values), grid](int64_t step) {
        const auto first = all.begin() + step * grid.cells();
        return std::vector<float>(first, first + grid.cells());
      }) {}

GridStack::SharedField GridStack::field(int64_t step) const {
  {
    const std::scoped_lock lock(cache_mutex_);
    if (const auto found = cache_.find(step); found != cache_.end()) {
      recently_used_.splice(recently_used_.begin(), recently_used_, found->second.use);
      return found->second.field;
    }
  }
  SharedField field;
  route_([&] {
    const std::scoped_lock lock(reader_mutex_);
    field = std::make_shared<const std::vector<float>>(reader_(step));
  });
  const std::scoped_lock lock(cache_mutex_);
  if (!cache_.contains(step)) {
    recently_used_.push_front(step);
    cache_.emplace(step, Cached{field, recently_used_.begin()});
  }
  if (cache_.size() > capacity_) {
    cache_.erase(recently_used_.back());
    recently_used_.pop_back();
  }
  return field;
}

}  // namespace ombros
