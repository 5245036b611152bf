#pragma once

#include <optional>

#include "core/calendar.hpp"
#include "engine/failure.hpp"
#include "engine/stopwatch.hpp"

namespace ombros {

/// From now on SIGUSR1, SIGTERM and SIGINT ask for a stop, and passing the limit on file size is
/// a failed write and not a crash. A second SIGINT ends the process at once.
void catch_stop_signals();

/// Whether a signal or the time limit asks this rank to stop.
class StopRequest {
 public:
  explicit StopRequest(std::optional<Seconds> max_time) : max_time_(max_time) {}
  [[nodiscard]] Failure check() const;

 private:
  std::optional<Seconds> max_time_;
  Stopwatch since_start_;
};

}  // namespace ombros
