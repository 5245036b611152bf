#pragma once

#include <cstdint>
#include <functional>

namespace ombros {

/// Context::parallel_for on OpenMP threads. A call from inside a body runs on that body's thread.
void run_on_threads(int threads, int64_t count, const std::function<void(int64_t)>& body);

}  // namespace ombros
