#include "io/inputs/plausibility.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "io/inputs/summary.hpp"
#include "io/source/words.hpp"

namespace ombros {
namespace {

constexpr double kLowAnnualMm = 100;
constexpr double kHighAnnualMm = 4500;
/// A fault is spelled out for this many gauges, and the rest are listed.
constexpr size_t kMostSpelledOut = 3;

/// One gauge under examination.
struct Gauge {
  const TimeAxis& time;
  const std::vector<float>& values;
  Summary summary;

  [[nodiscard]] double years() const {
    return static_cast<double>(summary.values) * static_cast<double>(time.step) / kYearSeconds;
  }
};

std::string is_empty(const Gauge& gauge) {
  return gauge.summary.values == 0 ? "has no values" : "";
}

std::string has_odd_total(const Gauge& gauge) {
  if (gauge.summary.values == 0 || gauge.years() < 0.05) return "";
  const double annual = gauge.summary.annual(gauge.time.step);
  // A few months may be a dry season or a monsoon.
  if (gauge.years() < 0.9 && annual < 3 * kHighAnnualMm) return "";
  return doubt_annual_total(annual);
}

std::string has_odd_value(const Gauge& gauge) {
  const Summary& summary = gauge.summary;
  if (summary.values == 0) return "";
  // Even in deserts, a day seldom brings more than a year's mean and 300 mm.
  const bool dwarfs_climate =
      gauge.years() >= 0.9 && gauge.time.step <= kDay &&
      summary.largest > std::max(300.0, 0.5 * summary.annual(gauge.time.step));
  if (summary.largest < implausible_depth_mm(gauge.time.step) && !dwarfs_climate) return "";
  return fmt::format(
      "has an implausible {:.6g} mm {}; check it and `units`, and if it marks a gap, set `missing`",
      summary.largest, when_text(gauge.time, summary.largest_at));
}

std::string is_stuck(const Gauge& gauge) {
  float resolution = HUGE_VALF;
  for (const float value : gauge.values)
    resolution = value > 0 && value < resolution ? value : resolution;
  // Steady drizzle repeats the smallest amounts, for longer than any other.
  const int64_t enough =
      std::max<int64_t>(gauge.time.step >= kDay ? 5 : 12, 6 * kHour / gauge.time.step);
  TimeAxis::Slice worst;
  for (size_t first = 0, i = 1; i <= gauge.values.size(); ++i) {
    const float value = gauge.values[first];
    if (i < gauge.values.size() && gauge.values[i] == value) continue;
    const auto count = static_cast<int64_t>(i - first);
    if (count >= enough && count > worst.count && value > 0 &&
        (value > 3.5F * resolution || count >= 3 * enough)) {
      worst = {static_cast<int64_t>(first), count};
    }
    first = i;
  }
  if (worst.count == 0) return "";
  return fmt::format(
      "may be stuck: it repeats {:.6g} mm {} times, from {}; empty those cells if so",
      gauge.values[worst.first], worst.count, slice_text(gauge.time, worst));
}

std::string has_false_zeros(const Gauge& gauge) {
  if (gauge.years() < 0.5) return "";
  // Gaps neither end a run nor count in it.
  TimeAxis::Slice longest;
  int64_t most = 0;
  int64_t first = 0;
  int64_t zeros = 0;
  for (int64_t i = 0; i < std::ssize(gauge.values); ++i) {
    const float value = gauge.values[i];
    first = value > 0 ? i + 1 : first;
    zeros = value > 0 ? 0 : zeros + (value == 0 ? 1 : 0);
    if (zeros > most) {
      most = zeros;
      longest = {first, i + 1 - first};
    }
  }
  const double years =
      static_cast<double>(most) * static_cast<double>(gauge.time.step) / kYearSeconds;
  if (most == gauge.summary.values || years < 0.95) return "";
  return fmt::format(
      "has nothing but zeros from {}, which are probably gaps; empty those cells if so",
      slice_text(gauge.time, longest));
}

std::string is_never_dry(const Gauge& gauge) {
  const Summary& summary = gauge.summary;
  if (summary.zeros > 0 || summary.values < 30 || gauge.time.step > kDay || gauge.years() < 0.05)
    return "";
  if (2 * summary.gaps > summary.values / 10) {
    return "has gaps but no zeros; if its empty cells or absent rows were dry, set `dry: empty` or "
           "`dry: absent`";
  }
  return summary.smallest >= 0.1F ? "is never dry; check that `column` names the rain" : "";
}

std::string is_running_total(const Gauge& gauge) {
  int64_t rises = 0;
  int64_t falls = 0;
  int64_t holds = 0;
  for (size_t i = 1; i < gauge.values.size(); ++i) {
    rises += gauge.values[i] > gauge.values[i - 1] ? 1 : 0;
    falls += gauge.values[i] < gauge.values[i - 1] ? 1 : 0;
    holds += gauge.values[i] > 0 && gauge.values[i] == gauge.values[i - 1] ? 1 : 0;
  }
  if (rises < 10 || holds < 10 || rises < 5 * falls) return "";
  return "hardly ever falls, like a running total; give the rain of each step";
}

/// Sums for a correlation.
struct Pairs {
  double n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;

  void add(double a, double b) {
    if (std::isnan(a + b)) return;
    n += 1;
    x += a;
    y += b;
    xx += a * a;
    yy += b * b;
    xy += a * b;
  }
  [[nodiscard]] double correlation() const {
    return (n * xy - x * y) / std::sqrt((n * xx - x * x) * (n * yy - y * y));
  }
};

/// The days by which a series agrees clearly better with `others` when moved: -1, 0 or 1.
int best_lag(std::span<const float> own, std::span<const float> others) {
  std::array<Pairs, 3> pairs;
  for (size_t i = 1; i + 1 < own.size(); ++i) {
    for (size_t k = 0; k < 3; ++k) pairs[k].add(own[i], others[i + 1 - k]);
  }
  const size_t best = pairs[0].correlation() > pairs[2].correlation() ? 0 : 2;
  const double moved = pairs[best].correlation();
  const bool is_clear = pairs[best].n >= 60 && moved > 0.5 && moved > pairs[1].correlation() + 0.2;
  return is_clear ? static_cast<int>(best) - 1 : 0;
}

/// The square roots of daily totals, which keep one storm from deciding a correlation.
std::vector<float> daily_roots(const std::vector<float>& values, int64_t steps_a_day) {
  std::vector<float> roots(values.size() / steps_a_day);
  for (size_t day = 0; day < roots.size(); ++day) {
    float sum = 0;
    for (int64_t i = 0; i < steps_a_day; ++i) sum += values[day * steps_a_day + i];
    roots[day] = std::sqrt(sum);
  }
  return roots;
}

/// Compares each gauge with the mean of the others, over the record and then three years at a time.
std::vector<std::string> find_lags(const SeriesTable& table) {
  std::vector<std::string> faults(table.columns.size());
  if (table.columns.size() < 2 || kDay % table.time.step != 0) return faults;
  const int64_t steps_a_day = kDay / table.time.step;
  const int64_t days = table.time.count / steps_a_day;
  std::vector<float> sums(days);
  std::vector<float> counts(days);
  for (const Series& gauge : table.columns) {
    const std::vector<float> roots = daily_roots(gauge.values, steps_a_day);
    for (int64_t day = 0; day < days; ++day) {
      sums[day] += std::isnan(roots[day]) ? 0 : roots[day];
      counts[day] += std::isnan(roots[day]) ? 0 : 1;
    }
  }
  constexpr int64_t kBlockDays = 1096;
  std::vector<float> others(days);
  for (size_t g = 0; g < faults.size(); ++g) {
    const std::vector<float> own = daily_roots(table.columns[g].values, steps_a_day);
    for (int64_t day = 0; day < days; ++day) {
      const float mean = std::isnan(own[day]) ? sums[day] / counts[day]
                                              : (sums[day] - own[day]) / (counts[day] - 1);
      others[day] = std::isfinite(mean) ? mean : kMissing;
    }
    int lag = 0;
    TimeAxis::Slice when;
    for (int64_t first = 0; first < days; first += kBlockDays) {
      const int64_t count = std::min(kBlockDays, days - first);
      const int found =
          best_lag(std::span(own).subspan(first, count), std::span(others).subspan(first, count));
      if (found == 0 || found == -lag) continue;
      if (lag == 0) when.first = first * steps_a_day;
      when.count = (first + count) * steps_a_day - when.first;
      lag = found;
    }
    if (lag == 0) continue;
    faults[g] = fmt::format(
        "is a day out of step: from {} its rain comes a day {} the other gauges'; check "
        "when it is read, and shift its dates or `exclude` it",
        slice_text(table.time, when), lag > 0 ? "after" : "before");
  }
  return faults;
}

void report(const SeriesTable& table, const std::vector<std::string>& faults, Source& source) {
  std::vector<std::string> rest;
  size_t count = 0;
  for (size_t i = 0; i < faults.size(); ++i) {
    if (faults[i].empty()) continue;
    if (++count > kMostSpelledOut) {
      rest.push_back(table.columns[i].name);
    } else {
      source.warn(source.label(), in_quotes(table.columns[i].name) + " " + faults[i]);
    }
  }
  if (!rest.empty()) source.warn(source.label(), "the same goes for " + list_text(rest));
}

}  // namespace

double implausible_depth_mm(Seconds step) {
  // World records run near 422 h^0.475 mm (Jennings' envelope); this is two fifths of them.
  const double hours = static_cast<double>(step > 0 ? step : kDay) / kHour;
  return 0.4 * 422 * std::pow(hours, 0.475);
}

std::string doubt_annual_total(double annual_mm) {
  if (annual_mm >= kLowAnnualMm && annual_mm <= kHighAnnualMm) return "";
  return fmt::format(
      "averages {:.0f} mm a year, which is implausible {}; if it is in {}, set `units`", annual_mm,
      annual_mm < kLowAnnualMm ? "outside a desert" : "but for the wettest places",
      annual_mm < kLowAnnualMm ? "inches or a rate" : "tenths of a mm or a rate");
}

void warn_of_faults(const SeriesTable& table, Source& source) {
  std::vector<Gauge> gauges;
  for (const Series& column : table.columns)
    gauges.push_back({table.time, column.values, summarise(column.values)});
  for (const auto check : {is_empty, has_odd_total, has_odd_value, is_stuck, has_false_zeros,
                           is_never_dry, is_running_total}) {
    std::vector<std::string> faults(gauges.size());
    std::ranges::transform(gauges, faults.begin(), check);
    report(table, faults, source);
  }
  report(table, find_lags(table), source);
}

}  // namespace ombros
