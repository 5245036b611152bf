#include "methods/parallel_for.hpp"

#include <atomic>
#include <exception>

namespace ombros {

void run_on_threads(int threads, int64_t count, const std::function<void(int64_t)>& body) {
  thread_local bool is_inside = false;
  if (threads <= 1 || count <= 1 || is_inside) {
    for (int64_t i = 0; i < count; ++i) body(i);
    return;
  }
  std::atomic<int64_t> next = 0;
  std::atomic_flag failed;
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
  {
    is_inside = true;
    try {
      for (int64_t i = next++; i < count; i = next++) body(i);
    } catch (...) {  // an exception must not leave an OpenMP region
      next = count;
      if (!failed.test_and_set()) failure = std::current_exception();
    }
    is_inside = false;
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace ombros
