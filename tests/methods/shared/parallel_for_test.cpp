#include "methods/parallel_for.hpp"

#include <gmock/gmock.h>

#include <atomic>
#include <stdexcept>

namespace ombros {
namespace {

TEST(ParallelFor, RunsEachPieceOnceOnAnyThreads) {
  for (const int threads : {1, 2, 3, 7}) {
    for (const int count : {0, 1, 2, 5, 1000}) {
      std::vector<std::atomic<int>> runs(count);
      run_on_threads(threads, count, [&](int64_t piece) { ++runs[piece]; });
      EXPECT_EQ(std::ranges::count_if(runs, [](const auto& times) { return times == 1; }), count);
    }
  }
}

TEST(ParallelFor, HandsOnAnException) {
  const auto body = [](int64_t piece) {
    if (piece == 70) throw std::domain_error("piece 70");
  };
  EXPECT_THROW(run_on_threads(3, 100, body), std::domain_error);
}

}  // namespace
}  // namespace ombros
