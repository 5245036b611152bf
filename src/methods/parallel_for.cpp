#include "methods/parallel_for.hpp"

#include <omp.h>

#include <atomic>
#include <exception>
#include <vector>

#include "core/aligned_vector.hpp"

namespace ombros {
namespace {

/// The pieces that one thread starts with.
struct alignas(kCacheLineBytes) Share {
  std::atomic<int64_t> next = 0;
  int64_t end = 0;
};

}  // namespace

void run_on_threads(int threads, int64_t count, const std::function<void(int64_t)>& body) {
  thread_local bool is_inside = false;
  if (threads <= 1 || count <= 1 || is_inside) {
    for (int64_t i = 0; i < count; ++i) body(i);
    return;
  }
  std::vector<Share> shares(threads);
  for (int i = 0; i < threads; ++i) {
    shares[i].next = count * i / threads;
    shares[i].end = count * (i + 1) / threads;
  }
  std::atomic_flag failed;
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
  {
    is_inside = true;
    try {
      for (int i = 0; i < threads; ++i) {
        Share& share = shares[(omp_get_thread_num() + i) % threads];
        for (int64_t piece = share.next++; piece < share.end; piece = share.next++) body(piece);
      }
    } catch (...) {  // an exception must not leave an OpenMP region
      for (Share& share : shares) share.next = share.end;
      if (!failed.test_and_set()) failure = std::current_exception();
    }
    is_inside = false;
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace ombros
