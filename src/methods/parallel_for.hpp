#pragma once

#include <cstdint>
#include <functional>

namespace ombros {

/// Context::parallel_for on OpenMP threads. Each thread takes its own run of the pieces and then
/// helps the others, so loop after loop over the same data finds it in the same core's cache.
/// A call from inside a body runs on that body's thread.
void run_on_threads(int threads, int64_t count, const std::function<void(int64_t)>& body);

}  // namespace ombros
