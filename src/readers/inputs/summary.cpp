#include "readers/inputs/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ombros {
namespace {

constexpr int64_t kPlotColumns = 64;
constexpr int kPlotRows = 5;
constexpr Seconds kYear = 31'557'600;

/// The time that a column of the plot stands for, and its name.
std::pair<Seconds, std::string> column_length(const TimeAxis& time) {
  const Seconds whole = time.span().end - time.span().start;
  for (const Seconds length : {time.step, 5 * kMinute, 10 * kMinute, 30 * kMinute, kHour, 3 * kHour,
                               6 * kHour, kDay, 2 * kDay, 7 * kDay, 14 * kDay}) {
    if (length % time.step == 0 && whole <= length * kPlotColumns)
      return {length, duration_text(length)};
  }
  if (whole <= kYear / 12 * kPlotColumns) return {kYear / 12, "month"};
  if (whole <= kYear / 4 * kPlotColumns) return {kYear / 4, "3 months"};
  const int64_t years = ceil_div(whole, kYear * kPlotColumns);
  return {years * kYear, years == 1 ? "year" : fmt::format("{} years", years)};
}

/// The mean of all values in some steps; -1 if there is none.
double mean_of(const std::vector<std::span<const float>>& series, const TimeAxis::Slice& slice) {
  double sum = 0;
  int64_t count = 0;
  for (const std::span<const float> values : series) {
    for (const float value : values.subspan(slice.first, slice.count)) {
      sum += std::isnan(value) ? 0 : value;
      count += std::isnan(value) ? 0 : 1;
    }
  }
  return count > 0 ? sum / static_cast<double>(count) : -1;
}

/// What a bar of some height, in rows, shows in one row. A negative height is unknown.
char plot_mark(double height, int row) {
  const double fill = height - row;
  if (fill > 0.25) return fill > 0.75 ? '#' : ':';
  if (row > 0 || height == 0) return ' ';
  return height < 0 ? '?' : '.';
}

}  // namespace

Summary summarise(std::span<const float> values) {
  Summary summary{.largest = -HUGE_VALF, .smallest = HUGE_VALF};
  const int64_t count = std::ssize(values);
  // A run of values at a time, with its sums in registers.
  for (int64_t i = 0; i < count; ++i) {
    if (std::isnan(values[i])) continue;
    if (const int64_t gap = i - summary.last - 1; summary.first < 0) {
      summary.first = i;
    } else {
      ++summary.gaps;
      if (gap > summary.longest_gap.count) summary.longest_gap = {summary.last + 1, gap};
    }
    const int64_t first = i;
    int64_t zeros = 0;
    double total = 0;
    float smallest = HUGE_VALF;
    float largest = -HUGE_VALF;
    for (; i < count && !std::isnan(values[i]); ++i) {
      zeros += values[i] == 0 ? 1 : 0;
      total += values[i];
      smallest = std::min(smallest, values[i]);
      largest = std::max(largest, values[i]);
    }
    summary.last = i - 1;
    summary.values += i - first;
    summary.zeros += zeros;
    summary.total += total;
    summary.smallest = std::min(summary.smallest, smallest);
    if (largest > summary.largest) {
      summary.largest = largest;
      summary.largest_at =
          std::find(values.begin() + first, values.end(), largest) - values.begin();
    }
  }
  return summary;
}

std::vector<Summary> summarise(const SeriesTable& table) {
  std::vector<Summary> all(table.columns.size());
  std::ranges::transform(table.columns, all.begin(),
                         [](const Series& one) { return summarise(one.values); });
  return all;
}

StackSummary summarise(const GridStack& stack) {
  StackSummary summary{{.largest = -HUGE_VALF}};
  Summary& all = summary.all;
  for (int64_t step = 0; step < stack.time().count; ++step) {
    const Summary one = summarise(*stack.field(step));
    summary.means.push_back(one.values > 0 ? static_cast<float>(one.mean()) : kMissing);
    summary.largest.push_back(one.largest);
    all.values += one.values;
    all.total += one.total;
    if (one.largest <= all.largest) continue;
    all.largest = one.largest;
    all.largest_at = step;
  }
  return summary;
}

bool covers_a_year(const TimeAxis& time) {
  const auto covered = static_cast<double>(time.count * time.step);
  return covered >= 0.9 * std::max(kYearSeconds, static_cast<double>(time.span().end - time.start));
}

std::string step_text(const TimeAxis& time, int64_t step) {
  const Seconds start = time.start_of(step);
  return time.step % kDay == 0 && start % kDay == 0 ? date_text(start) : time_text(start);
}

std::string when_text(const TimeAxis& time, int64_t step) {
  if (time.step == kDay && time.start % kDay == 0) return "on " + step_text(time, step);
  return fmt::format("in the {} to {}", duration_text(time.step), time_text(time.end_of(step)));
}

std::string slice_text(const TimeAxis& time, const TimeAxis::Slice& slice) {
  if (slice.count == 1 && time.step == kDay) return step_text(time, slice.first);
  return span_text({time.start_of(slice.first), time.end_of(slice.first + slice.count - 1)});
}

std::vector<std::string> text_plot(const TimeAxis& time,
                                   const std::vector<std::span<const float>>& series) {
  if (time.count < 3) return {};
  const auto [length, name] = column_length(time);
  // A last column of under half the length would show one season as if it were the whole.
  const int64_t columns =
      std::max<int64_t>(1, (time.span().end - time.start + length / 2) / length);
  std::vector<double> depths(columns);
  for (int64_t column = 0; column < columns; ++column) {
    const Seconds start = time.start + column * length;
    depths[column] = mean_of(series, time.inside({start, start + length + time.step - 1})) *
                     static_cast<double>(length) / static_cast<double>(time.step);
  }
  const double top = std::ranges::max(depths);
  if (top <= 0) return {};
  const std::string scale = fmt::format("{:.{}f}", top, top < 10 ? 1 : 0);
  std::vector<std::string> lines{
      fmt::format("mm per {}{}:", name, series.size() > 1 ? ", mean of the gauges" : "")};
  for (int row = kPlotRows - 1; row >= 0; --row) {
    std::string line = fmt::format("{:>{}} |",
                                   row == kPlotRows - 1 ? scale
                                   : row == 0           ? "0"
                                                        : "",
                                   scale.size());
    for (const double depth : depths) line += plot_mark(depth / top * kPlotRows, row);
    line.erase(line.find_last_not_of(' ') + 1);
    lines.push_back(line);
  }
  const std::string first = step_text(time, 0);
  const std::string last = step_text(time, time.count - 1);
  const size_t between = std::max<int64_t>(2, columns - std::ssize(first) - std::ssize(last));
  lines.push_back(std::string(scale.size() + 2, ' ') + first + std::string(between, ' ') + last);
  return lines;
}

}  // namespace ombros
