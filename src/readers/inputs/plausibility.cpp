#include "readers/inputs/plausibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/source/words.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/correlation.hpp"
#include "statistics/gauge_faults.hpp"

namespace ombros {
namespace {

constexpr double kLowAnnualMm = 100;
constexpr double kWetAnnualMm = 1500;
constexpr double kHighAnnualMm = 4500;
/// A fault is spelled out for this many gauges, and the rest are listed.
constexpr size_t kMostSpelledOut = 3;
constexpr size_t kMostListedSteps = 5;

/// A depth that rain all but never reaches in a step of this length.
double implausible_depth_mm(Seconds step) {
  // World records run near 422 h^0.475 mm; this is two fifths of them.
  const double hours = static_cast<double>(step > 0 ? step : kDay) / kHour;
  return 0.4 * 422 * std::pow(hours, 0.475);
}

/// What is wrong with a mean annual total; empty if it is plausible.
std::string doubt_annual_total(double annual_mm) {
  if (annual_mm >= kLowAnnualMm && annual_mm <= kHighAnnualMm) return "";
  return fmt::format(
      "averages {:.0f} mm a year, which is implausible {}; if it is in {}, set `units`", annual_mm,
      annual_mm < kLowAnnualMm ? "outside a desert" : "but for the wettest places",
      annual_mm < kLowAnnualMm ? "inches or a rate" : "tenths of a mm or a rate");
}

/// "900 mm on 2001-01-02", or the count of the steps from `least_mm` up and the largest of them.
std::string steps_from(double least_mm, std::span<const float> values, const TimeAxis& time) {
  std::vector<int64_t> steps;
  for (int64_t i = 0; i < std::ssize(values); ++i) {
    if (values[i] >= least_mm) steps.push_back(i);
  }
  const auto count = std::ssize(steps);
  std::ranges::stable_sort(steps, std::greater(), [&](int64_t i) { return values[i]; });
  steps.resize(std::min(steps.size(), kMostListedSteps));
  std::ranges::sort(steps);
  std::string text;
  for (const int64_t step : steps) {
    const bool is_timed = time.count > 1 || (time.step > 0 && time.start != 0);
    text += fmt::format("{}{:.6g} mm{}", text.empty() ? "" : ", ", values[step],
                        is_timed ? " " + when_text(time, step) : "");
  }
  if (count == 1) return text;
  return fmt::format("depth in {}{} {}", count_text(count, "step"),
                     count > std::ssize(steps) ? ", the largest of them" : ":", text);
}

/// One gauge under examination.
struct Gauge {
  const TimeAxis& time;
  const std::vector<float>& values;
  Summary summary;
  bool is_unit_given = false;
  bool is_unit_assumed = false;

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

/// A record too short for an annual total shows its unit only by its digits.
std::string has_odd_digits(const Gauge& gauge) {
  const Summary& summary = gauge.summary;
  const int64_t wet = summary.values - summary.zeros;
  if (!gauge.is_unit_assumed || gauge.years() >= 0.9 || wet < 10 || wet == summary.values)
    return "";
  const auto are_multiples_of = [&](float resolution) {
    return std::ranges::none_of(gauge.values, [&](float mm) {
      return std::abs(std::remainder(mm, resolution)) > resolution / 100;
    });
  };
  if (gauge.time.step < kDay && wet >= 20 && are_multiples_of(1)) {
    return "is in whole numbers and states no unit, so it may count tips, tenths of a mm or "
           "hundredths of an inch; set `units` or `scale` to confirm or change that";
  }
  // Ten wet steps with less than these in each is the lightest drizzle, if they are mm.
  const double most = std::pow(static_cast<double>(gauge.time.step) / kDay, 0.3);
  if (summary.total > 0.6 * most * static_cast<double>(wet) ||
      summary.total > 300 * gauge.years() + 3 || !are_multiples_of(0.01F) ||
      are_multiples_of(0.05F)) {
    return "";
  }
  return "has small amounts in hundredths and states no unit, so it may be in inches; set "
         "`units: in` or `units: mm`";
}

std::string has_odd_value(const Gauge& gauge) {
  const Summary& summary = gauge.summary;
  if (summary.values == 0) return "";
  // Even in deserts, a day seldom brings more than a year's mean and 300 mm.
  double least_mm = implausible_depth_mm(gauge.time.step);
  if (gauge.years() >= 0.9 && gauge.time.step <= kDay)
    least_mm = std::min(least_mm, std::max(300.0, 0.5 * summary.annual(gauge.time.step)));
  if (summary.largest < least_mm) return "";
  return fmt::format(
      "has an implausible {}; check it and `units`, and if it marks a gap, set `missing`",
      steps_from(least_mm, gauge.values, gauge.time));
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
  if (10 * summary.zeros > summary.values || summary.values < 12 || gauge.time.step > kDay)
    return "";
  const bool is_long = summary.values >= 30 && gauge.years() >= 0.05;
  const bool is_mostly_gaps = 2 * summary.values < summary.last - summary.first + 1;
  if (20 * summary.gaps > summary.values && (is_mostly_gaps || (is_long && summary.zeros == 0))) {
    return fmt::format(
        "has gaps but {} zeros; if its empty cells or absent rows were dry, set `dry: empty` or "
        "`dry: absent`, and if its rows are tips, `events: true`",
        summary.zeros == 0 ? "no" : "hardly any");
  }
  return is_long && summary.smallest >= 0.1F ? "is never dry; check that `column` names the rain"
                                             : "";
}

/// The days by which a series agrees clearly better with `others` when moved: -1, 0 or 1.
int best_lag(std::span<const float> own, std::span<const float> others) {
  // A few hundred pairs settle it, and a wide table has thousands of these blocks.
  const size_t stride = 1 + own.size() / 400;
  const auto correlation = [&](std::span<const float> a, std::span<const float> b) {
    CorrelationSums sums;
    for (size_t i = 0; i < std::min(a.size(), b.size()); i += stride) {
      if (!std::isunordered(a[i], b[i])) sums.add(a[i], b[i]);
    }
    return sums.correlation(60);
  };
  const double late = correlation(own.subspan(1), others);
  const double early = correlation(own, others.subspan(1));
  const double moved = std::fmax(late, early);
  if (!(moved > 0.5) || !(moved > correlation(own, others) + 0.2)) return 0;
  return moved == late ? 1 : -1;
}

/// The square roots of daily totals, which keep one storm from deciding a correlation.
std::vector<float> daily_roots(const std::vector<float>& values, int64_t steps_a_day) {
  std::vector<float> roots = steps_a_day == 1 ? values : aggregate(values, steps_a_day);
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

std::vector<std::string> find_dead_gauges(const SeriesTable& table) {
  std::vector<std::vector<OddGauge>> spells(table.columns.size());
  for (const OddGauge& spell : dead_spells(table)) spells[spell.gauge].push_back(spell);
  std::vector<std::string> faults(spells.size());
  for (size_t i = 0; i < spells.size(); ++i) {
    if (spells[i].empty()) continue;
    const OddGauge worst = std::ranges::max(spells[i], {}, &OddGauge::usual_mm);
    faults[i] = fmt::format(
        "looks dead{}: it has {:.1f} mm in the {} from {}, where the median of the others is "
        "{:.1f} mm; if it had failed, empty those cells or add exclude: [{}]",
        spells[i].size() > 1 ? fmt::format(" in {} spells, of which the worst is", spells[i].size())
                             : "",
        worst.own_mm, count_text(worst.steps.count, "step"), slice_text(table.time, worst.steps),
        worst.usual_mm, table.columns[i].name);
  }
  return faults;
}

/// `faults` has one for each gauge, which is empty if all is well.
void report(const std::vector<std::string>& names, const std::vector<std::string>& faults,
            Source& source) {
  std::vector<std::string> rest;
  size_t count = 0;
  for (size_t i = 0; i < faults.size(); ++i) {
    if (faults[i].empty()) continue;
    if (++count > kMostSpelledOut) {
      rest.push_back(names[i]);
    } else {
      source.warn(source.label(), in_quotes(names[i]) + " " + faults[i]);
    }
  }
  if (!rest.empty()) source.warn(source.label(), "the same goes for " + list_text(rest));
}

}  // namespace

void warn_of_faults(const SeriesTable& table, const std::vector<Summary>& summaries,
                    Source& source) {
  std::vector<Gauge> gauges;
  gauges.reserve(summaries.size());
  for (size_t i = 0; i < summaries.size(); ++i)
    gauges.push_back({table.time, table.columns[i].values, summaries[i], source.has("units"),
                      source.is_unit_assumed()});
  const std::vector<std::string> names = table.names();
  for (const auto check : {is_empty, has_odd_total, has_odd_digits, has_odd_value, is_stuck,
                           has_false_zeros, is_never_dry}) {
    std::vector<std::string> faults(gauges.size());
    std::ranges::transform(gauges, faults.begin(), check);
    report(names, faults, source);
  }
  report(names, find_lags(table), source);
  std::vector<std::string> dead = find_dead_gauges(table);
  for (size_t i = 0; i < dead.size(); ++i) {
    if (!dead[i].empty() && !has_false_zeros(gauges[i]).empty()) dead[i].clear();  // said above
  }
  report(names, dead, source);
}

void warn_of_faults(const Stations& totals, Source& source) {
  constexpr double kWettestYearMm = 26'470;  // Cherrapunji, 1860 to 1861
  std::vector<std::string> names;
  for (const Station& station : totals) {
    names.push_back(station.id);
    if (!(station.rain_mm > kWettestYearMm)) continue;
    source.fail(fmt::format(
        "{} has {:.6g} mm, more than has ever fallen in a year; correct it, set `missing` if it "
        "marks a gap, or add exclude: [{}]",
        in_quotes(station.id), station.rain_mm, station.id));
  }
  const auto say = [&](const std::vector<OddGauge>& gauges, std::string_view fault) {
    std::vector<std::string> faults(totals.size());
    for (const OddGauge& odd : gauges) {
      faults[odd.gauge] = fmt::format(
          "{}: it has {:.1f} mm, where the median of its neighbours is {:.1f} mm; if it had "
          "failed, add exclude: [{}]",
          fault, odd.own_mm, odd.usual_mm, names[odd.gauge]);
    }
    report(names, faults, source);
  };
  say(wild_totals(totals), "is implausible");
  say(dead_totals(totals), "looks dead");
}

void warn_of_faults(const TimeAxis& time, const StackSummary& summary, Source& source) {
  const auto warn = [&](const std::string& text) {
    if (!text.empty()) source.warn(source.label(), text);
  };
  if (summary.all.values == 0)
    return warn("has no values, only gaps; check `variable` and `window`");
  if (covers_a_year(time)) warn(doubt_annual_total(summary.all.annual(time.step)));
  const double least_mm = implausible_depth_mm(time.step);
  if (summary.all.largest < least_mm) return;
  warn(fmt::format(
      "has an implausible {}; check `units` and `missing`, or cut a radar fault away with `window`",
      steps_from(least_mm, summary.largest, time)));
}

}  // namespace ombros
