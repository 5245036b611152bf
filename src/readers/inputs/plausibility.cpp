#include "readers/inputs/plausibility.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/text.hpp"

#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr double kLowAnnualMm = 100;
constexpr double kWetAnnualMm = 1500;
constexpr double kHighAnnualMm = 4500;
/// A fault is spelled out for this many gauges, and the rest are listed.
constexpr size_t kMostSpelledOut = 3;

/// One gauge under examination.
struct Gauge {
  const TimeAxis& time;
  const std::vector<float>& values;
  Summary summary;
  bool is_unit_given = false;

  [[nodiscard]] double years() const {
    return static_cast<double>(summary.values) * static_cast<double>(time.step) / kYearSeconds;
  }
};

/// The run of steps round one, all of which pass a test.
TimeAxis::Slice run_around(const std::vector<float>& values, int64_t step, const auto& test) {
  int64_t first = step;
  int64_t end = step + 1;
  while (first > 0 && test(values[first - 1])) --first;
  while (end < std::ssize(values) && test(values[end])) ++end;
  return {first, end - first};
}

std::string is_empty(const Gauge& gauge) {
  return gauge.summary.values == 0 ? "has no values" : "";
}

std::string has_odd_total(const Gauge& gauge) {
  if (gauge.summary.values == 0 || gauge.years() < 0.05) return "";
  const double annual = gauge.summary.annual(gauge.time.step);
  // A few months may be a dry season or a monsoon.
  if (gauge.years() < 0.9 && annual < 3 * kHighAnnualMm) return "";
  const auto has_fraction = [](float mm) { return mm > std::floor(mm); };
  if (annual > kWetAnnualMm && annual <= kHighAnnualMm && !gauge.is_unit_given &&
      std::ranges::none_of(gauge.values, has_fraction)) {
    return fmt::format(
        "averages {:.0f} mm a year in whole numbers, which may be tenths of a mm; set `units` to "
        "confirm or change that",
        annual);
  }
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
  const int64_t enough =
      std::max<int64_t>(gauge.time.step >= kDay ? 5 : 12, 6 * kHour / gauge.time.step);
  const std::vector<float>& values = gauge.values;
  TimeAxis::Slice worst;
  float resolution = 0;
  // A long enough run holds two neighbouring probes.
  const int64_t stride = enough / 2;
  for (int64_t probe = 0; probe + stride < std::ssize(values); probe += stride) {
    const float value = values[probe];
    // One test for "wet and equal", since a branch on wet alone is often mispredicted.
    if (!(std::abs(value - values[probe + stride]) < value * 1e-9F)) continue;
    const TimeAxis::Slice run =
        run_around(values, probe, [&](float other) { return other == value; });
    probe = std::max(probe, run.first + run.count - stride);
    if (run.count < enough || run.count <= worst.count) continue;
    if (resolution == 0)
      resolution = std::ranges::min(values, {}, [](float mm) { return mm > 0 ? mm : HUGE_VALF; });
    // Steady drizzle repeats the smallest amounts, for longer than any other.
    if (value > 3.5F * resolution || run.count >= 3 * enough) worst = run;
  }
  if (worst.count == 0) return "";
  return fmt::format(
      "may be stuck: it repeats {:.6g} mm {} times, from {}; empty those cells if so",
      gauge.values[worst.first], worst.count, slice_text(gauge.time, worst));
}

std::string has_false_zeros(const Gauge& gauge) {
  if (gauge.years() < 0.5) return "";
  const std::vector<float>& values = gauge.values;
  const auto year =
      static_cast<int64_t>(std::ceil(0.95 * kYearSeconds / static_cast<double>(gauge.time.step)));
  // Gaps neither end a run nor count in it. A run of a year holds one of the probes.
  const auto is_not_wet = [](float value) { return !(value > 0); };
  for (int64_t probe = 0; probe < std::ssize(values); probe += year) {
    if (values[probe] > 0) continue;
    const TimeAxis::Slice run = run_around(values, probe, is_not_wet);
    const auto zeros =
        std::count(values.begin() + run.first, values.begin() + run.first + run.count, 0.0F);
    probe = std::max(probe, run.first + run.count - year);
    if (zeros < year || zeros == gauge.summary.values) continue;
    return fmt::format(
        "has nothing but zeros from {}, which are probably gaps; empty those cells if so",
        slice_text(gauge.time, run));
  }
  return "";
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
  for (size_t i = 1; i < gauge.values.size() && (falls < 200 || rises >= 5 * falls); ++i) {
    rises += gauge.values[i] > gauge.values[i - 1] ? 1 : 0;
    falls += gauge.values[i] < gauge.values[i - 1] ? 1 : 0;
    holds += static_cast<int>(gauge.values[i] > 0) *
             static_cast<int>(gauge.values[i] == gauge.values[i - 1]);
  }
  if (rises < 10 || holds < 10 || rises < 5 * falls) return "";
  return "hardly ever falls, like a running total; give the rain of each step";
}

/// The sum of `term(i)` over the indices, in eight parts that the compiler keeps in vectors.
float sum_in_lanes(size_t count, const auto& term) {
  std::array<float, 8> sums{};
  size_t i = 0;
  for (; i + sums.size() <= count; i += sums.size()) {
    for (size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += term(i + lane);
  }
  for (; i < count; ++i) sums[0] += term(i);
  return std::reduce(sums.begin(), sums.end());
}

/// The days by which a series agrees clearly better with `others` when moved: -1, 0 or 1. Both
/// are overwritten with 0 where either has a gap.
int best_lag(std::span<float> own, std::span<float> others) {
  int days = 0;
  for (size_t i = 0; i < own.size(); ++i) {
    const uint32_t kept = -static_cast<uint32_t>(!std::isunordered(own[i], others[i]));
    own[i] = std::bit_cast<float>(std::bit_cast<uint32_t>(own[i]) & kept);
    others[i] = std::bit_cast<float>(std::bit_cast<uint32_t>(others[i]) & kept);
    days += static_cast<int>(kept & 1U);
  }
  if (days < 60) return 0;
  const auto n = static_cast<float>(days);
  const float own_mean = sum_in_lanes(own.size(), [&](size_t i) { return own[i]; }) / n;
  const float others_mean = sum_in_lanes(own.size(), [&](size_t i) { return others[i]; }) / n;
  const auto product = [&](std::span<const float> a, std::span<const float> b) {
    return sum_in_lanes(a.size(), [&](size_t i) { return a[i] * b[i]; }) / n;
  };
  const float scale = std::sqrt((product(own, own) - own_mean * own_mean) *
                                (product(others, others) - others_mean * others_mean));
  const auto correlation = [&](std::span<const float> a, std::span<const float> b) {
    return (product(a, b) - own_mean * others_mean) / scale;
  };
  const float late = correlation(own.subspan(1), others);
  const float early = correlation(others.subspan(1), own);
  const float moved = std::max(late, early);
  const bool is_clear = scale > 1e-3F && moved > 0.5F && moved > correlation(own, others) + 0.2F;
  if (!is_clear) return 0;
  return late > early ? 1 : -1;
}

/// The square roots of daily totals, which keep one storm from deciding a correlation.
std::vector<float> daily_roots(const std::vector<float>& values, int64_t steps_a_day) {
  std::vector<float> roots =
      steps_a_day == 1 ? values : std::vector<float>(values.size() / steps_a_day);
  for (int64_t i = 0; steps_a_day > 1 && i < steps_a_day; ++i) {
    for (size_t day = 0; day < roots.size(); ++day) roots[day] += values[day * steps_a_day + i];
  }
  for (float& total : roots) total = std::sqrt(total);
  return roots;
}

/// Compares each gauge with the mean of the others, three years at a time.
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
    std::vector<float> own = daily_roots(table.columns[g].values, steps_a_day);
    // A gauge that is alone on a day gives 0 / 0, a gap.
    for (int64_t day = 0; day < days; ++day)
      others[day] = (sums[day] - own[day]) / (counts[day] - 1);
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
  // World records run near 422 h^0.475 mm ; this is two fifths of them.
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

void warn_of_faults(const SeriesTable& table, const std::vector<Summary>& summaries,
                    Source& source) {
  std::vector<Gauge> gauges;
  gauges.reserve(summaries.size());
  for (size_t i = 0; i < summaries.size(); ++i)
    gauges.push_back({table.time, table.columns[i].values, summaries[i], source.has("units")});
  for (const auto check : {is_empty, has_odd_total, has_odd_value, is_stuck, has_false_zeros,
                           is_never_dry, is_running_total}) {
    std::vector<std::string> faults(gauges.size());
    std::ranges::transform(gauges, faults.begin(), check);
    report(table, faults, source);
  }
  report(table, find_lags(table), source);
}

}  // namespace ombros
