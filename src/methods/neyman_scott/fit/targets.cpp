#include "methods/neyman_scott/fit/targets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/neyman_scott/fit/changed_targets.hpp"
#include "methods/neyman_scott/fit/finer_targets.hpp"
#include "methods/neyman_scott/fit/long_term.hpp"
#include "methods/shared/change_factors.hpp"
#include "methods/shared/refits.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr double kShortRecordDays = 140;  // five years of one month

void measure_row(const SeriesTable& rain, size_t row, StatisticsTable& table) {
  const RainStatistic& statistic = table.statistic(row);
  const MonthlyWindows windows(rain.time, statistic.duration);
  std::vector<std::vector<float>> sums;
  sums.reserve(rain.columns.size());
  for (const Series& gauge : rain.columns) sums.push_back(windows.sums(gauge.values));
  for (size_t a = 0; a < sums.size(); ++a) {
    if (!table.is_for_pairs(row)) {
      table[row][a] = windows.by_month(statistic, sums[a]);
      continue;
    }
    for (size_t b = 0; b < a; ++b) {
      table[row][a * sums.size() + b] = windows.by_month(statistic, sums[a], sums[b]);
      table[row][b * sums.size() + a] = table[row][a * sums.size() + b];
    }
  }
}

/// Halfway from the median wet day to the next depth that was recorded, so that the gauges'
/// rounding does not move the share below it.
double light_day_mm(const Experiment& experiment, const SeriesTable& rain, double dry_below_mm) {
  const MonthlyWindows days(rain.time, kDay);
  std::vector<float> wet_mm;
  for (const Series& gauge : rain.columns) {
    if (experiment.is_withheld(gauge.name)) continue;
    std::ranges::copy_if(days.sums(gauge.values), std::back_inserter(wet_mm),
                         [&](float mm) { return mm > 0 && mm >= dry_below_mm; });
  }
  if (wet_mm.empty()) return 1;
  const auto median = wet_mm.begin() + std::ssize(wet_mm) / 2;
  std::ranges::nth_element(wet_mm, median);
  float next_mm = 2 * *median;
  for (const float mm : wet_mm) {
    if (mm > 1.001F * *median) next_mm = std::min(next_mm, mm);
  }
  return (*median + next_mm) / 2;
}

/// Whole calendar years, each copied from one of the record's.
SeriesTable resampled(const SeriesTable& record, uint64_t seed, int64_t fit) {
  const Span span = record.time.span();
  const Seconds step = record.time.step;
  const int64_t first_year = date_of(span.start).year;
  const int64_t years = date_of(record.time.start_of(record.time.count - 1)).year - first_year + 1;
  const auto first_step = [&](int64_t year) {
    return ceil_div(start_of({first_year + year, 1, 1}) - span.start, step);
  };
  SeriesTable result{{span.start + first_step(0) * step, step, first_step(years) - first_step(0)}};
  const std::vector<int64_t> drawn = resampled_years(seed, fit, years);
  for (const Series& gauge : record.columns) {
    std::vector<float>& values = result.columns.emplace_back(Series{gauge.name}).values;
    for (int64_t year = 0; year < years; ++year) {
      const int64_t from = first_step(drawn[year]);
      const int64_t end = from + first_step(year + 1) - first_step(year);
      for (int64_t i = from; i < end; ++i) {
        values.push_back(i >= 0 && i < record.time.count ? gauge.values[i] : kMissing);
      }
    }
  }
  return result;
}

std::vector<Monthly> count_days(const SeriesTable& rain) {
  const MonthlyWindows windows(rain.time, kDay);
  std::vector<Monthly> days;
  for (const Series& gauge : rain.columns) {
    const std::vector<float> sums = windows.sums(gauge.values);
    Monthly& counts = days.emplace_back();
    for (int month = 0; month < kMonths; ++month) {
      counts[month] = static_cast<double>(MonthlyWindows::known(windows.runs(month), sums));
    }
  }
  return days;
}

/// Fills `days`, `long_term` and a table that has its rows. `fine` is any hourly record.
void measure(const Experiment& experiment, const Options& options, const SeriesTable& rain,
             const std::optional<SeriesTable>& fine, Targets& targets, Warnings& warnings) {
  targets.days = count_days(rain);
  targets.long_term = measure_long_term(rain, targets.days);
  for (size_t row = 0; row < targets.table.rows(); ++row) {
    if (targets.table.statistics()[row].role == WeightedStatistic::Role::monthly_totals) {
      for (size_t gauge = 0; gauge < rain.columns.size(); ++gauge) {
        Monthly& variances = targets.table[row][gauge];
        variances = targets.long_term[gauge].total_variances_mm2.front();
        for (int month = 0; month < kMonths; ++month) variances[month] *= 30 / kMonthDays[month];
      }
    } else if (targets.table.statistic(row).duration % rain.time.step == 0) {
      measure_row(rain, row, targets.table);
    }
  }
  estimate_finer_targets(experiment, options, rain, fine, targets, warnings);
}

/// Blanks what rests on too few days, and returns whether anything is left of the row.
bool blank_thin_data(Targets& targets, size_t row) {
  const size_t gauges = targets.table.gauges();
  bool has_value = false;
  for (size_t i = 0; i < targets.table[row].size(); ++i) {
    const size_t other = targets.table.is_for_pairs(row) ? i / gauges : i;
    for (int month = 0; month < kMonths; ++month) {
      double& value = targets.table[row][i][month];
      if (std::min(targets.days[i % gauges][month], targets.days[other][month]) < kFewestDays) {
        value = kUnknown;
      }
      has_value = has_value || !std::isnan(value);
    }
  }
  return has_value;
}

void drop_empty_rows(const Experiment& experiment, Targets& targets) {
  blank_thin_data(targets, StatisticsTable::kMean);
  for (size_t row = targets.table.rows() - 1; row > StatisticsTable::kMean; --row) {
    if (blank_thin_data(targets, row)) continue;
    const WeightedStatistic& empty = targets.table.statistics()[row];
    const auto has_pair = [&](const HourlyPair& pair) {
      return pair.duration == empty.statistic.duration;
    };
    if (targets.table.is_for_pairs(row) && std::ranges::any_of(targets.hourly_pairs, has_pair))
      continue;
    const std::string name = empty.key();
    const std::string key = (empty.is_asked ? "options.statistics." : "options.weights.") + name;
    const Setting* given = experiment.file.find(key);
    if (given != nullptr && empty.weight > 0) {
      if (!empty.is_stored()) given->fail("has no effect on so short a record; remove it");
      given->fail(fmt::format(
          "has no effect: it needs {} with a step that divides {}; remove it",
          targets.table.is_for_pairs(row)
              ? "two gauges, both in inputs.rain or in inputs.hourly and inputs.stations,"
              : "inputs.rain or inputs.hourly",
          duration_text(empty.statistic.duration)));
    }
    targets.table.remove(row);
  }
}

/// At a gauge that is used; 0 if none is.
double most_days(const Targets& targets, int month) {
  double most = 0;
  for (size_t gauge = 0; gauge < targets.days.size(); ++gauge) {
    if (targets.is_used(gauge, month)) most = std::max(most, targets.days[gauge][month]);
  }
  return most;
}

void warn_of_months(const Experiment& experiment, const Targets& targets, Warnings& warnings) {
  std::vector<int> absent;
  std::vector<int> dry;
  std::vector<int> thin;
  for (int month = 0; month < kMonths; ++month) {
    double wettest_mm = 0;
    for (size_t gauge = 0; gauge < targets.days.size(); ++gauge) {
      if (!targets.is_used(gauge, month)) continue;

      wettest_mm = std::max(wettest_mm, targets.table[StatisticsTable::kMean][gauge][month]);
    }
    if (most_days(targets, month) == 0) {
      absent.push_back(month);
    } else if (wettest_mm == 0) {
      dry.push_back(month);
    } else if (most_days(targets, month) < kShortRecordDays) {
      thin.push_back(month);
    }
  }
  if (absent.size() == kMonths) {
    experiment.fail("inputs.rain",
                    fmt::format("has no calendar month with {} complete days at a gauge that is "
                                "not withheld, within {}; give a longer record",
                                kFewestDays, span_text(targets.training)));
  }
  if (absent.size() + dry.size() == kMonths) {
    experiment.fail("inputs.rain",
                    "holds no rain to fit; check its column, its units and training");
  }
  if (!absent.empty()) {
    warnings.add(fmt::format(
        "the gauges have no data (under {} days) for {}: these months are not fitted, and are "
        "missing (NaN) in the simulation",
        kFewestDays, months_text(absent)));
  }
  if (!dry.empty()) {
    warnings.add(fmt::format("the targets hold no rain in {}, so the simulation is dry then too",
                             months_text(dry)));
  }
  if (!thin.empty()) {
    warnings.add(fmt::format(
        "no gauge has five years of data for {}, so the statistics and the fit are very uncertain",
        months_text(thin)));
  }
}

void warn_of_gauges(const SeriesTable& rain, const Targets& targets, Warnings& warnings) {
  std::vector<std::string> partial;
  std::vector<std::string> brief;
  std::vector<std::string> rainless;
  for (size_t gauge = 0; gauge < rain.columns.size(); ++gauge) {
    if (targets.is_withheld[gauge] != 0) continue;
    bool lacks_month = false;
    bool is_brief = false;
    double total_mm = kUnknown;
    for (int month = 0; month < kMonths; ++month) {
      const double most = most_days(targets, month);
      if (!targets.is_used(gauge, month)) {
        lacks_month = lacks_month || most > 0;
        continue;
      }
      total_mm = std::fmax(total_mm, 0) + targets.table[StatisticsTable::kMean][gauge][month];
      is_brief = is_brief || targets.days[gauge][month] < std::min(kShortRecordDays, most / 2);
    }
    if (lacks_month) partial.push_back(rain.columns[gauge].name);
    if (is_brief) brief.push_back(rain.columns[gauge].name);
    if (total_mm == 0) rainless.push_back(rain.columns[gauge].name);
  }
  if (!brief.empty()) {
    warnings.add(fmt::format(
        "some months have under five years of data at {}, and the model takes on the chance "
        "means of those years there and nearby; list such a gauge under withhold if that matters",
        list_text(brief)));
  }
  if (!partial.empty()) {
    warnings.add(fmt::format(
        "some months have under {} days of data at {}; the parameters there are interpolated",
        kFewestDays, list_text(partial)));
  }
  if (!rainless.empty()) {
    warnings.add(fmt::format(
        "it never rains at {}, which dries the model nearby; list a broken gauge under exclude",
        list_text(rainless)));
  }
}

}  // namespace

StatisticsTable Targets::changed_table() const {
  StatisticsTable changed = table;
  if (change_factors) apply_change_factors(*change_factors, changed);
  return changed;
}

Targets resampled_targets(const Experiment& experiment, const Options& options,
                          const Targets& whole, int64_t fit) {
  const SeriesTable rain =
      resampled(experiment.find<SeriesTable>("rain")->inside(whole.training), experiment.seed, fit);
  std::optional<SeriesTable> fine = usable_fine_record(experiment);
  if (fine) fine = resampled(*fine, experiment.seed, fit);
  Targets targets = whole;
  targets.table = StatisticsTable(whole.table.statistics(), whole.table.gauges());
  targets.hourly_pairs.clear();
  Warnings unheard;
  measure(experiment, options, rain, fine, targets, unheard);
  for (size_t row = 0; row < whole.table.rows(); ++row) {
    blank_thin_data(targets, row);
    for (size_t i = 0; i < whole.table[row].size(); ++i) {
      for (int month = 0; month < kMonths; ++month) {
        double& value = targets.table[row][i][month];
        if (std::isunordered(value, whole.table[row][i][month])) value = whole.table[row][i][month];
      }
    }
  }
  targets.days = whole.days;
  return targets;
}

Targets observe_targets(const Experiment& experiment, const Options& options, Warnings& warnings) {
  const SeriesTable& record = *experiment.find<SeriesTable>("rain");
  if (record.time.step <= 0 || kDay % record.time.step != 0) {
    experiment.fail("inputs.rain",
                    fmt::format("has a step of {}; the fit needs daily values, or finer ones that "
                                "sum to days",
                                duration_text(record.time.step)));
  }
  Targets targets;
  targets.training = experiment.training_span(record.time);
  const SeriesTable rain = record.inside(targets.training);
  std::vector<WeightedStatistic> statistics = options.statistics;
  for (WeightedStatistic& one : statistics) {
    if (one.role != WeightedStatistic::Role::light_days) continue;
    one.statistic.dry_below_mm = light_day_mm(experiment, rain, options.dry_threshold_mm);
  }
  targets.table = StatisticsTable(std::move(statistics), rain.columns.size());
  targets.record_step = rain.time.step;
  const auto* hourly = experiment.find<SeriesTable>("hourly");
  for (const Series& gauge : rain.columns) {
    targets.is_withheld.push_back(experiment.is_withheld(gauge.name) ? 1 : 0);
    targets.is_in_hourly.push_back(hourly != nullptr && hourly->find(gauge.name) != nullptr ? 1
                                                                                            : 0);
  }
  measure(experiment, options, rain, usable_fine_record(experiment), targets, warnings);
  targets.change_factors = change_factors_of(experiment, warnings);
  if (targets.change_factors) {
    warn_of_mean_alone(*targets.change_factors, warnings);
    targets.notes.emplace_back("The change factors move the targets of every duration.");
  }
  warn_of_months(experiment, targets, warnings);
  warn_of_gauges(rain, targets, warnings);
  drop_empty_rows(experiment, targets);
  return targets;
}

}  // namespace ombros::neyman_scott
