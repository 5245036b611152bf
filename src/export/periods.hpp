#pragma once

#include <string>

#include "core/errors.hpp"
#include "core/time_axis.hpp"
#include "export/request.hpp"

namespace ombros::exports {

/// The steps of an export: equally long ones, or calendar months or years.
struct Periods {
  TimeAxis time;   ///< for months and years only `start` and `count` are set
  int months = 0;  ///< in each period; 0 for equally long ones

  [[nodiscard]] int64_t count() const { return time.count; }
  [[nodiscard]] Seconds start_of(int64_t i) const;
  [[nodiscard]] Seconds end_of(int64_t i) const {
    return months > 0 ? start_of(i + 1) : time.end_of(i);
  }
  [[nodiscard]] Span span() const { return {start_of(0), end_of(count() - 1)}; }
  /// "1h", "month" or "year"; empty for one accumulation that names no time.
  [[nodiscard]] std::string step_text() const;
  /// A duration in steps. One that is no whole number of them is an InputError about `flag`.
  [[nodiscard]] int64_t steps_in(Seconds duration, const std::string& flag) const;
};

/// The periods that `--from`, `--to` and `--step` ask for. Each holds whole steps of the store.
/// With `consecutive`, the jumps of the store's axis become periods too, which have no value.
[[nodiscard]] Periods choose_periods(const TimeAxis& stored, const Request& request,
                                     bool consecutive, Warnings& warnings);

}  // namespace ombros::exports
