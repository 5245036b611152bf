#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/grid_stack.hpp"
#include "core/tables.hpp"

namespace ombros {

inline constexpr double kYearSeconds = 365.25 * kDay;

/// What one pass over a series shows. Places are steps, and -1 where there is no value.
struct Summary {
  int64_t values = 0;
  int64_t zeros = 0;
  double total = 0;
  float largest = 0;
  float smallest = 0;
  int64_t largest_at = -1;
  int64_t first = -1;
  int64_t last = -1;
  int64_t gaps = 0;  ///< runs of missing steps between the first value and the last
  TimeAxis::Slice longest_gap;

  [[nodiscard]] double mean() const { return total / static_cast<double>(values); }
  /// The mean step times the steps of a year.
  [[nodiscard]] double annual(Seconds step) const {
    return mean() * kYearSeconds / static_cast<double>(step);
  }
};

[[nodiscard]] Summary summarise(std::span<const float> values);
/// One for each column.
[[nodiscard]] std::vector<Summary> summarise(const SeriesTable& table);

/// What one pass over all fields of a stack shows.
struct StackSummary {
  Summary all;                 ///< its places are steps
  std::vector<float> means;    ///< of each field
  std::vector<float> largest;  ///< likewise
};

[[nodiscard]] StackSummary summarise(const GridStack& stack);

/// Whether a stack is long and whole enough to have a mean annual total.
[[nodiscard]] bool covers_a_year(const TimeAxis& time);

/// The date of a daily step, else the instant at which the step starts.
[[nodiscard]] std::string step_text(const TimeAxis& time, int64_t step);

/// "on 2017-06-03", or "in the 1h to 2017-06-03T17:00:00".
[[nodiscard]] std::string when_text(const TimeAxis& time, int64_t step);

/// The span of a run of steps.
[[nodiscard]] std::string slice_text(const TimeAxis& time, const TimeAxis::Slice& slice);

/// A few lines that show the mean of some series through time, with ? where nothing is known.
[[nodiscard]] std::vector<std::string> text_plot(const TimeAxis& time,
                                                 const std::vector<std::span<const float>>& series);

}  // namespace ombros
