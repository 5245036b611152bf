#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/calendar.hpp"

namespace ombros {

/// The time from `start` up to, but not including, `end`.
struct Span {
  Seconds start = 0;
  Seconds end = 0;
  bool operator==(const Span&) const = default;
  [[nodiscard]] double years() const { return static_cast<double>(end - start) / kMeanYear; }
  [[nodiscard]] bool contains(const Span& inner) const {
    return start <= inner.start && inner.end <= end;
  }
  void serialize(auto& archive) { archive(start, end); }
};

/// "1950-01-01 to 1989-12-31" for whole days, else the two instants.
[[nodiscard]] std::string span_text(const Span& span);

/// Equally long intervals in rising order.
struct TimeAxis {
  Seconds start = 0;  ///< of the first interval
  Seconds step = 0;   ///< the length of each; 0 for a single field that names no time
  int64_t count = 0;
  std::vector<Seconds> starts;  ///< filled only where intervals do not follow one another

  /// The intervals of length `step` that start at `span.start` and fit inside the span.
  [[nodiscard]] static TimeAxis covering(const Span& span, Seconds step);
  /// From rising start times; `starts` is kept only if there are jumps.
  [[nodiscard]] static TimeAxis from_starts(std::vector<Seconds> starts, Seconds step);

  [[nodiscard]] bool is_consecutive() const { return starts.empty(); }
  [[nodiscard]] Seconds start_of(int64_t i) const {
    return starts.empty() ? start + i * step : starts[i];
  }
  [[nodiscard]] Seconds end_of(int64_t i) const { return start_of(i) + step; }
  [[nodiscard]] Span span() const { return {start, count > 0 ? end_of(count - 1) : start}; }

  /// The interval that starts at exactly this instant.
  [[nodiscard]] std::optional<int64_t> find(Seconds instant) const;

  struct Slice {
    int64_t first = 0;
    int64_t count = 0;
  };
  /// The intervals that lie wholly inside a span.
  [[nodiscard]] Slice inside(const Span& span) const;
  [[nodiscard]] TimeAxis cut(const Slice& slice) const;

  bool operator==(const TimeAxis&) const = default;
  void serialize(auto& archive) { archive(start, step, count, starts); }
};

}  // namespace ombros
