#include "core/grid_stack.hpp"

namespace ombros {

GridStack::GridStack(Grid grid, TimeAxis time, Reader reader, int64_t cache_bytes)
    : grid_(grid), time_(std::move(time)), cache_(std::move(reader), cache_bytes) {}

GridStack::GridStack(const Grid& grid, TimeAxis time, std::vector<float> values)
    : GridStack(grid, std::move(time), [all = std::move(values), grid](int64_t step) {
        const auto first = all.begin() + step * grid.cells();
        return std::vector<float>(first, first + grid.cells());
      }) {}

}  // namespace ombros
