#pragma once

#include <chrono>

namespace ombros {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }
  void restart() { start_ = Clock::now(); }
  /// True, and starts again, once `interval_s` has passed.
  bool lap(double interval_s) {
    if (seconds() < interval_s) return false;
    restart();
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace ombros
