#include "report/series/site_measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "report/series/extremes.hpp"
#include "report/series/topics.hpp"
#include "statistics/aggregation.hpp"
#include "statistics/detrending.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

using Kind = RainStatistic::Kind;

constexpr double kGaugeResolutionMm = 0.25;  // a hundredth of an inch

const std::vector<double> kUpperTail{0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1};
const std::vector<double> kBothTails{0, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 1};

/// The whole days of an axis, from its first midnight if it has one.
TimeAxis days_of(const TimeAxis& time) {
  if (time.step >= kDay || kDay % time.step != 0) return time;
  const Seconds midnight = ceil_div(time.start, kDay) * kDay;
  const Seconds start = (midnight - time.start) % time.step == 0 ? midnight : time.start;
  return {start, kDay, std::max<int64_t>(0, (time.span().end - start) / kDay)};
}

/// "daily", "hourly" or "10 min".
std::string adjective_of(Seconds step) {
  if (step == kDay) return "daily";
  return step == kHour ? "hourly" : length_text(step);
}

/// "days", "hours" or "steps of 10 min".
std::string plural_of(Seconds step) {
  if (step == kDay) return "days";
  return step == kHour ? "hours" : "steps of " + length_text(step);
}

int64_t count_known(std::span<const float> values) {
  return std::ranges::count_if(values, [](float value) { return !std::isnan(value); });
}

std::vector<double> to_vector(const Monthly& values) { return {values.begin(), values.end()}; }

std::vector<double> roots_of(const Monthly& values) {
  std::vector<double> roots;
  for (const double value : values) roots.push_back(std::sqrt(value));
  return roots;
}

Measure monthly(std::string name, const Topic& topic, std::string title, std::string quantity,
                std::string unit, std::vector<double> values) {
  return {{std::move(name), &topic, std::move(title), std::move(quantity), std::move(unit),
           Abscissa::months()},
          std::move(values)};
}

Measure with_negligible(double difference, Measure measure) {
  measure.statistic.negligible = difference;
  return measure;
}

/// The statistic's abscissa is set here. Fewer than five values give no quantiles.
Measure quantile_plot(Statistic statistic, const std::vector<double>& probabilities,
                      std::vector<float> values) {
  statistic.along = {Abscissa::Kind::probabilities, "quantile", "", probabilities};
  statistic.is_logarithmic = probabilities.front() > 0;
  if (count_known(values) < 5) values.clear();
  return {std::move(statistic), quantiles(std::move(values), probabilities)};
}

Measure wet_depths(std::span<const float> depths_mm, Seconds step, double wet_from_mm,
                   const Topic& topic) {
  std::vector<float> wet_mm(depths_mm.size() + 1);
  size_t count = 0;
  for (const float depth : depths_mm) {
    wet_mm[count] = depth;
    count += reaches(depth, wet_from_mm) ? 1 : 0;
  }
  wet_mm.resize(count);
  return quantile_plot(
      {"wet_depth_" + duration_text(step), &topic, "Wet " + plural_of(step), "depth", "mm"},
      kUpperTail, std::move(wet_mm));
}

/// The mean over the years of each month's largest value, in months that are mostly known.
std::vector<double> mean_maxima(const MonthlyWindows& windows, std::span<const float> sums_mm) {
  std::vector<double> means;
  for (int month = 0; month < kMonths; ++month) {
    std::vector<double> maxima;
    for (const MonthlyWindows::Run& run : windows.runs(month)) {
      const std::span<const float> values = sums_mm.subspan(run.first, run.count);
      float largest = 0;
      for (const float value : values) largest = value > largest ? value : largest;
      if (10 * count_known(values) >= 9 * run.count) maxima.push_back(largest);
    }
    means.push_back(mean(maxima));
  }
  return means;
}

/// A step at which persistence is measured.
struct PersistenceScale {
  std::string name;
  std::string adjective;
  std::string unit;
  int64_t lags = 0;
  int64_t steps_in_7_years = 0;
};

/// Nothing unless there are at least three values for each lag.
Measure partial_plot(const PersistenceScale& scale, std::span<const float> values) {
  if (count_known(values) < 3 * scale.lags) values = {};
  return with_negligible(kNegligibleCorrelation,
                         {{"partial_autocorrelation_" + scale.name, &kPersistence,
                           fmt::format("Partial autocorrelation of {} rain", scale.adjective),
                           "correlation", "", Abscissa::counting("lag", scale.unit, scale.lags)},
                          partial_autocorrelations(values, scale.lags)});
}

/// As it is and, where the window of 15 years leaves as many again, without its trend.
void add_partial_plots(const PersistenceScale& scale, std::span<const float> values,
                       Measures& measures) {
  measures.push_back(partial_plot(scale, values));
  if (std::ssize(values) < 4 * scale.steps_in_7_years) return;
  measures.back().statistic.curve = "as it is";
  Statistic& second =
      measures.emplace_back(partial_plot(scale, detrended(values, scale.steps_in_7_years)))
          .statistic;
  second.name.insert(0, "detrended_");
  second.curve = "detrended";
}

/// By the year in which they start.
std::vector<float> ten_year_sums(std::span<const float> annual_mm) {
  const MovingMeans means(annual_mm);
  std::vector<float> sums;
  for (int64_t first = 0; annual_mm.size() >= 15 && first + 10 <= std::ssize(annual_mm); ++first) {
    sums.push_back(static_cast<float>(10 * means.from(first, 10)));
  }
  return sums;
}

}  // namespace

SiteMeasures::SiteMeasures(const TimeAxis& time, double wet_from_mm, Scope scope)
    : time_(time),
      days_(days_of(time)),
      wet_from_mm_(wet_from_mm),
      scope_(scope),
      step_windows_(time, time.step),
      day_windows_(days_, days_.step) {}

std::vector<float> SiteMeasures::daily(std::span<const float> depths_mm) const {
  if (days_.step == time_.step) return {depths_mm.begin(), depths_mm.end()};
  return aggregate(depths_mm.subspan(std::min<size_t>(depths_mm.size(),
                                                      (days_.start - time_.start) / time_.step)),
                   days_.step / time_.step);
}

Measures SiteMeasures::of(std::span<const float> depths_mm, int64_t observed_years) const {
  Measures measures;
  if (scope_ == Scope::all) {
    const std::vector<float> daily_mm = daily(depths_mm);
    add_months(daily_mm, measures);
    add_depths_and_spells(daily_mm, measures);
    add_wet_days(daily_mm, measures);
    add_long_totals(daily_mm, measures);
    add_years(daily_mm, measures);
    add_droughts(daily_mm, measures);
    add_persistence(daily_mm, measures);
  }
  if (time_.step < days_.step) add_within_day(depths_mm, measures);
  for (Measure& measure : extreme_measures(time_, depths_mm, observed_years)) {
    if (scope_ == Scope::within_day) {  // the site's daily record has the plain names
      measure.statistic.name.insert(0, "hourly_");
      measure.statistic.title += ", " + adjective_of(time_.step) + " record";
    }
    measures.push_back(std::move(measure));
  }
  return measures;
}

void SiteMeasures::add_months(std::span<const float> daily_mm, Measures& measures) const {
  const std::vector<float> sums_mm = day_windows_.sums(daily_mm);
  const auto by_month = [&](Kind kind) {
    return day_windows_.by_month({kind, days_.step, 1, wet_from_mm_}, sums_mm);
  };
  const std::vector<double> means = to_vector(by_month(Kind::mean));
  const std::vector<double> deviations = roots_of(by_month(Kind::variance));
  std::vector<double> wet = to_vector(by_month(Kind::dry));
  std::vector<double> variation(kMonths);
  for (int month = 0; month < kMonths; ++month) {
    wet[month] = 1 - wet[month];
    variation[month] = deviations[month] / means[month];
  }
  const std::string step = duration_text(days_.step);
  const std::string rain = adjective_of(days_.step) + " rain";
  measures.push_back(monthly("mean_" + step, kMeans, "Mean " + rain, "depth", "mm", means));
  measures.push_back(
      monthly("wet_share_" + step, kWetShare,
              fmt::format("Share of {} with {:g} mm or more", plural_of(days_.step), wet_from_mm_),
              "share", "", wet));
  measures.push_back(
      monthly("sd_" + step, kSpread, "Standard deviation of " + rain, "sd", "mm", deviations));
  measures.push_back(monthly("cv_" + step, kSpread, "Coefficient of variation of " + rain,
                             "sd / mean", "", variation));
  measures.push_back(monthly("skewness_" + step, kSpread, "Skewness of " + rain, "skewness", "",
                             to_vector(by_month(Kind::skewness))));
  measures.push_back(monthly("mean_maximum_" + step, kMonthlyMaxima,
                             "Largest " + rain + " of the month, on average", "depth", "mm",
                             mean_maxima(day_windows_, sums_mm)));
}

void SiteMeasures::add_depths_and_spells(std::span<const float> daily_mm,
                                         Measures& measures) const {
  const std::string step = duration_text(days_.step);
  const std::string unit = plural_of(days_.step);
  Spells spells = spells_of(daily_mm, wet_from_mm_);
  measures.push_back(wet_depths(daily_mm, days_.step, wet_from_mm_, kWetDepths));
  measures.push_back(quantile_plot(
      {"solitary_wet_depth_" + step, &kWetDepths, "Solitary wet " + unit, "depth", "mm"},
      kUpperTail, std::move(spells.solitary_mm)));
  const std::vector<double> probabilities{0.5, 0.75, 0.9, 0.95, 0.99, 1};
  // Lengths are whole steps, so the members can all have one quantile and the record the next.
  measures.push_back(
      with_negligible(1, quantile_plot({"dry_spell", &kSpells, "Dry spells", "length", unit},
                                       probabilities, spells.dry)));
  measures.push_back(
      with_negligible(1, quantile_plot({"wet_spell", &kSpells, "Wet spells", "length", unit},
                                       probabilities, spells.wet)));
  measures.push_back({{"mean_spell", &kSpells, "Mean spell", "length", unit,
                       Abscissa::classes("spell", {"dry", "wet"})},
                      {mean(to_doubles(spells.dry)), mean(to_doubles(spells.wet))}});
}

void SiteMeasures::add_wet_days(std::span<const float> daily_mm, Measures& measures) const {
  const std::vector<float> sums_mm = day_windows_.sums(daily_mm);
  std::vector<double> means;
  std::vector<double> deviations;
  std::vector<double> minima;
  std::vector<double> wet_mm;
  for (int month = 0; month < kMonths; ++month) {
    std::array<RunningMean, 3> over_years;
    for (const MonthlyWindows::Run& run : day_windows_.runs(month)) {
      const auto values = std::span(sums_mm).subspan(run.first, run.count);
      wet_mm.clear();
      std::ranges::copy_if(values, std::back_inserter(wet_mm),
                           [&](float depth) { return reaches(depth, wet_from_mm_); });
      if (wet_mm.empty() || 10 * count_known(values) < 9 * run.count) continue;
      over_years[0].add(mean(wet_mm));
      over_years[1].add(std::sqrt(variance(wet_mm)));
      over_years[2].add(std::ranges::min(wet_mm));
    }
    means.push_back(over_years[0].mean());
    deviations.push_back(over_years[1].mean());
    minima.push_back(over_years[2].mean());
  }
  const std::string step = duration_text(days_.step);
  const std::string wet = "wet " + plural_of(days_.step);
  measures.push_back(
      monthly("wet_mean_" + step, kWetDepths, "Mean of " + wet, "depth", "mm", means));
  measures.push_back(monthly("wet_sd_" + step, kWetDepths, "Standard deviation of " + wet, "sd",
                             "mm", deviations));
  measures.push_back(with_negligible(
      kGaugeResolutionMm,
      monthly("wet_minimum_" + step, kWetDepths, "Least of the " + wet, "depth", "mm", minima)));
}

void SiteMeasures::add_years(std::span<const float> daily_mm, Measures& measures) const {
  constexpr int64_t kFewestSums = 5;  // that do not overlap
  measures.push_back(
      quantile_plot({"annual_total", &kWetAndDryYears, "Annual totals", "depth", "mm"}, kBothTails,
                    calendar_totals(days_, daily_mm, 12)));
  const std::vector<float> monthly_mm = calendar_totals(days_, daily_mm, 1);
  std::vector<Seconds> lengths;
  std::vector<double> deviations;
  for (const int64_t years : {1, 2, 3, 5}) {
    const int64_t months = kMonths * years;
    if (std::ssize(monthly_mm) < kFewestSums * months) break;
    std::vector<double> sums_mm;
    for (auto first = monthly_mm.begin(); monthly_mm.end() - first >= months; ++first) {
      const double sum_mm = std::accumulate(first, first + months, 0.0);
      if (!std::isnan(sum_mm)) sums_mm.push_back(sum_mm);
    }
    lengths.push_back(years * kMeanYear / kDay * kDay);
    const bool has_enough = std::ssize(sums_mm) > (kFewestSums - 1) * months;
    deviations.push_back(has_enough ? std::sqrt(variance(sums_mm)) : kUnknown);
  }
  measures.push_back({{"sd_total", &kWetAndDryYears, "Spread of totals over whole years", "sd",
                       "mm", Abscissa::durations(lengths)},
                      deviations});
}

void SiteMeasures::add_long_totals(std::span<const float> daily_mm, Measures& measures) const {
  const std::vector<float> monthly_mm = calendar_totals(days_, daily_mm, 1);
  const std::vector<float> annual_mm = calendar_totals(days_, daily_mm, 12);
  measures.push_back(quantile_plot({"monthly_total", &kTotals, "Monthly totals", "depth", "mm"},
                                   kBothTails, monthly_mm));
  measures.push_back(quantile_plot({"ten_year_total", &kTotals, "Ten-year totals", "depth", "mm"},
                                   {0, 0.25, 0.5, 0.75, 1}, ten_year_sums(annual_mm)));
  std::array<std::vector<double>, kMonths> by_month;
  const size_t first_month = date_of(days_.start).month - 1;
  for (size_t i = 0; i < monthly_mm.size(); ++i) {
    by_month[(first_month + i) % kMonths].push_back(monthly_mm[i]);
  }
  Monthly variances{};
  std::ranges::transform(by_month, variances.begin(),
                         [](auto& totals) { return variance(totals); });
  measures.push_back(monthly("sd_monthly_total", kTotals, "Year-to-year spread of monthly totals",
                             "sd", "mm", roots_of(variances)));
}

void SiteMeasures::add_droughts(std::span<const float> daily_mm, Measures& measures) const {
  const MovingMeans means(daily_mm);
  const double steps_a_day = static_cast<double>(kDay) / static_cast<double>(days_.step);
  std::vector<Seconds> lengths;
  std::vector<double> lowest;
  for (const int64_t days : {30, 90, 180, 365, 730, 1826, 3652, 7305, 21915}) {
    const int64_t window = days * kDay / days_.step;
    if (window < 1 || 5 * window > 3 * days_.count) continue;
    lengths.push_back(days * kDay);
    lowest.push_back(means.lowest(window) * steps_a_day);
  }
  measures.push_back(
      with_negligible(0.1, {{"driest_moving_average", &kDroughts, "Driest moving average",
                             "mean rain", "mm/d", Abscissa::durations(lengths)},
                            lowest}));
}

void SiteMeasures::add_persistence(std::span<const float> daily_mm, Measures& measures) const {
  const std::vector<float> annual_mm = calendar_totals(days_, daily_mm, 12);
  add_partial_plots({duration_text(days_.step), adjective_of(days_.step), plural_of(days_.step), 7,
                     std::max<int64_t>(1, 2555 * kDay / days_.step)},
                    daily_mm, measures);
  add_partial_plots({"month", "monthly", "months", 12, 84}, calendar_totals(days_, daily_mm, 1),
                    measures);
  add_partial_plots({"year", "annual", "years", 5, 7}, annual_mm, measures);
  const std::vector<double> sums_mm = to_doubles(ten_year_sums(annual_mm));
  Abscissa starts{Abscissa::Kind::instants};
  for (int64_t i = 0; i < std::ssize(sums_mm); ++i) {
    starts.values.push_back(static_cast<double>(start_of({date_of(days_.start).year + i, 1, 1})));
  }
  Statistic course{"ten_year_sum", &kPersistence, "Ten-year moving sum, by its first year",
                   "depth",        "mm",          starts};
  course.is_rated = false;
  measures.push_back({std::move(course), sums_mm});
}

void SiteMeasures::add_within_day(std::span<const float> depths_mm, Measures& measures) const {
  const std::vector<float> sums_mm = step_windows_.sums(depths_mm);
  const auto by_month = [&](Kind kind) {
    return step_windows_.by_month({kind, time_.step, 1, wet_from_mm_}, sums_mm);
  };
  std::vector<double> wet = to_vector(by_month(Kind::dry));
  for (double& share : wet) share = 1 - share;
  const std::string step = duration_text(time_.step);
  const std::string rain = adjective_of(time_.step) + " rain";
  measures.push_back(
      monthly("wet_share_" + step, kFineRain,
              fmt::format("Share of {} with {:g} mm or more", plural_of(time_.step), wet_from_mm_),
              "share", "", wet));
  measures.push_back(monthly("sd_" + step, kFineRain, "Standard deviation of " + rain, "sd", "mm",
                             roots_of(by_month(Kind::variance))));
  measures.push_back(monthly("skewness_" + step, kFineRain, "Skewness of " + rain, "skewness", "",
                             to_vector(by_month(Kind::skewness))));
  measures.push_back(with_negligible(
      kNegligibleCorrelation,
      monthly("autocorrelation_" + step, kFineRain, "Lag-1 autocorrelation of " + rain,
              "correlation", "", to_vector(by_month(Kind::autocorrelation)))));
  measures.push_back(wet_depths(depths_mm, time_.step, wet_from_mm_, kFineRain));
}

}  // namespace ombros::report
