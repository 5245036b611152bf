#pragma once

#include <cstdint>
#include <span>

namespace ombros {

/// Calls visit(offset in the array, offset in the box, length) for each run of a box's values that
/// lie side by side in an array of the given sizes, last dimension fastest.
void for_each_run(std::span<const int64_t> sizes, std::span<const int64_t> start,
                  std::span<const int64_t> count, const auto& visit) {
  // A run spans the trailing dimensions that the box fills, and its part of the one before them.
  auto outer = std::ssize(sizes);
  int64_t length = 1;
  while (outer > 0) {
    length *= count[--outer];
    if (count[outer] != sizes[outer]) break;
  }
  int64_t runs = length > 0 ? 1 : 0;
  for (int64_t d = 0; d < outer; ++d) runs *= count[d];
  for (int64_t run = 0; run < runs; ++run) {
    int64_t offset = 0;
    int64_t stride = 1;
    int64_t rest = run;
    for (auto d = std::ssize(sizes) - 1; d >= 0; --d) {
      offset += (start[d] + (d < outer ? rest % count[d] : 0)) * stride;
      if (d < outer) rest /= count[d];
      stride *= sizes[d];
    }
    visit(offset, run * length, length);
  }
}

}  // namespace ombros
