#include "methods/neyman_scott/fit/long_term.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "methods/neyman_scott/simulate/rain_generator.hpp"
#include "methods/neyman_scott/theory/spill.hpp"
#include "methods/neyman_scott/theory/theory.hpp"
#include "numerics/least_squares.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr double kKnownShare = 0.9;  // of a month's or a year's days, for it to count
constexpr Seconds kMeanMonth = kMeanYear / kMonths;

/// The days of one month of one year.
struct MonthOfRecord {
  double known_days = 0;
  double sum_mm = 0;
  double largest_mm = 0;
};

/// From January of the first year to December of the last.
std::vector<MonthOfRecord> months_of_record(const TimeAxis& time,
                                            std::span<const float> depths_mm) {
  const MonthlyWindows windows(time, kDay);
  const std::vector<float> daily_mm = windows.sums(depths_mm);
  std::vector<std::pair<MonthlyWindows::Run, int>> runs;
  for (int month = 0; month < kMonths; ++month) {
    for (const MonthlyWindows::Run& run : windows.runs(month)) runs.emplace_back(run, month);
  }
  std::ranges::sort(runs, {}, [](const auto& one) { return one.first.first; });
  std::vector<MonthOfRecord> months(runs.empty() ? 0 : runs.front().second);
  for (const auto& [run, month] : runs) {
    MonthOfRecord& days = months.emplace_back();
    for (const double mm : std::span(daily_mm).subspan(run.first, run.count)) {
      if (std::isnan(mm)) continue;
      days = {days.known_days + 1, days.sum_mm + mm, std::max(days.largest_mm, mm)};
    }
  }
  months.resize(ceil_div(std::ssize(months), kMonths) * kMonths);
  return months;
}

std::vector<double> annual_maxima_mm(const std::vector<MonthOfRecord>& months,
                                     const Monthly& days) {
  std::vector<double> maxima;
  for (size_t january = 0; january < months.size(); january += kMonths) {
    double wanted_days = 0;
    MonthOfRecord year;
    for (int m = 0; m < kMonths; ++m) {
      if (days[m] < kFewestDays) continue;
      wanted_days += kMonthDays[m];
      year.known_days += months[january + m].known_days;
      year.largest_mm = std::max(year.largest_mm, months[january + m].largest_mm);
    }
    if (year.known_days > kKnownShare * wanted_days) maxima.push_back(year.largest_mm);
  }
  return maxima;
}

/// Each month's total less that of its calendar month on average; 0 in months that are left out.
std::vector<double> anomalies_mm(const std::vector<MonthOfRecord>& months, const Monthly& days) {
  std::vector<double> anomalies(months.size());
  for (int m = 0; m < kMonths; ++m) {
    if (days[m] < kFewestDays) continue;
    std::vector<double> totals;
    for (size_t i = m; i < months.size(); i += kMonths) {
      const double known = months[i].known_days / kMonthDays[m];
      totals.push_back(known >= kKnownShare ? months[i].sum_mm / known : kUnknown);
    }
    const double usual = mean(totals);
    for (size_t year = 0; year < totals.size(); ++year)
      anomalies[year * kMonths + m] = totals[year] - usual;
  }
  return anomalies;
}

/// Of the totals that start in one calendar month. One month in twelve may be missing from each.
double total_variance_mm2(std::span<const double> anomalies, int first_month, int length) {
  std::vector<double> totals;
  for (size_t first = first_month; first + length <= anomalies.size(); first += kMonths) {
    double sum = 0;
    int missing = 0;
    for (const double anomaly : anomalies.subspan(first, length)) {
      missing += std::isnan(anomaly) ? 1 : 0;
      sum += std::isnan(anomaly) ? 0 : anomaly;
    }
    if (missing <= length / kMonths) totals.push_back(sum);
  }
  // Totals of several years overlap, and each such year costs a degree of freedom.
  const int64_t years = ceil_div(length, kMonths);
  const int64_t count = std::ssize(totals);
  if (count < kFewestYears + 4 * (years - 1)) return kUnknown;
  return variance(totals) * static_cast<double>(count - 1) / static_cast<double>(count - years);
}

/// The variance of totals of one length, summed over first months and gauges, each gauge in units
/// of its own mean. With g and c from Persistence and the monthly means m, the model's is
///     g storms + sum over i and j of m_i m_j c(|i - j|).
struct TotalsMisfit {
  double weight = 0;
  double observed = 0;
  double storms = 0;
  std::vector<double> mean_products;  ///< by |i - j|

  [[nodiscard]] double residual(const Persistence& persistence) const {
    double model = persistence.variance_gain() * storms;
    for (int lag = 0; lag < std::ssize(mean_products); ++lag) {
      model += mean_products[lag] * persistence.covariance(lag);
    }
    return weight * std::log(model / observed);
  }
};

/// One gauge's part in totals of one length.
class GaugeTotals {
 public:
  GaugeTotals(const Model& model, const Targets& targets, size_t gauge, size_t scale)
      : length_(kTotalMonths[scale]),
        observed_mm2_(targets.long_term[gauge].total_variances_mm2[scale]),
        spilled_h_(spilled_h(model, gauge)) {
    const RainStatistic statistic{StatisticKind::variance, length_ * kMeanMonth};
    for (int layer = 0; layer < model.layers(); ++layer) {
      const int month = layer % kMonths;
      const auto& [storms, sites] = model.layer(layer);
      if (!targets.is_used(gauge, month) || !storms.brings_rain()) continue;
      const SiteSums sums = Theory(storms, statistic).sums(sites[gauge], {});
      const double share = kMonthDays[month] * kDay / static_cast<double>(statistic.duration);
      means_mm_[month] += share * sums.mean;
      variances_mm2_[month] += share * sums.variance;
    }
  }

  void add(int first_month, TotalsMisfit& misfit) const {
    const double unit_mm = mean(means_mm_);
    const bool is_known = observed_mm2_[first_month] > 0 && unit_mm > 0;
    if (!is_known) return;
    misfit.observed += observed_mm2_[first_month] / (unit_mm * unit_mm);
    // What the storms of each month, from the one before the total on, bring into it.
    std::vector<double> means;
    for (int i = -1; i < length_; ++i) {
      const int month = (first_month + i + kMonths) % kMonths;
      const double late = spilled_h_[month] / (24 * kMonthDays[month]);
      means.push_back(means_mm_[month] / unit_mm *
                      ((i >= 0 ? 1 - late : 0) + (i + 1 < length_ ? late : 0)));
      if (i >= 0) misfit.storms += variances_mm2_[month] / (unit_mm * unit_mm);
    }
    misfit.mean_products.resize(means.size());
    for (size_t i = 0; i < means.size(); ++i) {
      for (size_t j = 0; j <= i; ++j)
        misfit.mean_products[i - j] += (i == j ? 1 : 2) * means[i] * means[j];
    }
  }

 private:
  int length_;
  Monthly observed_mm2_;
  Monthly spilled_h_;
  Monthly means_mm_{};
  Monthly variances_mm2_{};
};

/// The month that starts in the middle of the dry season.
int water_year_start(const Model& model, const Targets& targets) {
  Monthly around{};
  for (int month = 0; month < kMonths; ++month) {
    for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
      if (!targets.is_used(gauge, month)) continue;
      around[month] += model.mean_mm_h(month, gauge);
      around[(month + 1) % kMonths] += model.mean_mm_h(month, gauge);
    }
  }
  return static_cast<int>(std::ranges::min_element(around) - around.begin());
}

/// The mean of the largest of `count` values drawn without replacement: a probability-weighted
/// moment (Greenwood et al. 1979). The i-th smallest of n has the weight C(i-1, count-1) / C(n,
/// count).
double mean_largest(std::span<const double> values, int count) {
  const std::vector<double> sorted = sorted_known(values);
  assert(std::ssize(sorted) >= count);
  double weight = count / static_cast<double>(sorted.size());
  double sum = 0;
  for (int64_t rank = std::ssize(sorted); rank >= count; --rank) {
    sum += weight * sorted[rank - 1];
    weight *= static_cast<double>(rank - count) / static_cast<double>(rank - 1);
  }
  return sum;
}

}  // namespace

std::vector<LongTermTargets> measure_long_term(const SeriesTable& rain,
                                               const std::vector<Monthly>& days) {
  std::vector<LongTermTargets> all(rain.columns.size());
  for (size_t gauge = 0; gauge < all.size(); ++gauge) {
    const std::vector<MonthOfRecord> months =
        months_of_record(rain.time, rain.columns[gauge].values);
    all[gauge].annual_maxima_mm = annual_maxima_mm(months, days[gauge]);
    const std::vector<double> anomalies = anomalies_mm(months, days[gauge]);
    for (size_t scale = 0; scale < kTotalMonths.size(); ++scale) {
      for (int month = 0; month < kMonths; ++month) {
        all[gauge].total_variances_mm2[scale][month] =
            total_variance_mm2(anomalies, month, kTotalMonths[scale]);
      }
    }
  }
  return all;
}

Persistence fit_persistence(const Model& model, const Targets& targets,
                            std::optional<double> correlation) {
  // The weights follow how well a record shows each, with more for the years, which matter most.
  TotalsMisfit months{1.5};
  TotalsMisfit calendar_years{1.5};
  TotalsMisfit water_years{correlation ? 0 : 0.6};
  TotalsMisfit three_years{correlation ? 0 : 0.4};
  const int dry_season = water_year_start(model, targets);
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    const GaugeTotals monthly(model, targets, gauge, 0);
    const GaugeTotals annual(model, targets, gauge, 1);
    for (int month = 0; month < kMonths; ++month) monthly.add(month, months);
    annual.add(0, calendar_years);
    annual.add(dry_season, water_years);
    GaugeTotals(model, targets, gauge, 2).add(dry_season, three_years);
  }
  if (calendar_years.observed == 0) return {};
  // The search is in sd^2, since nothing changes with sd at 0.
  const Residuals residuals = [&](std::span<const double> at, std::vector<double>& values) {
    for (const TotalsMisfit* misfit : {&months, &calendar_years, &water_years, &three_years}) {
      if (misfit->observed > 0) values.push_back(misfit->residual({std::sqrt(at[0]), at[1]}));
    }
    values.push_back(0.05 * (at[1] - 0.5));  // decides where the totals do not
  };
  const Box box{{0, correlation.value_or(0)},
                {1, correlation.value_or(Persistence::kHighestCorrelation)}};
  const Minimum best = minimise_squares(residuals, box, std::array{0.05, 0.5}, {50, 1e-8});
  return {std::sqrt(best.at[0]), best.at[1]};
}

std::optional<TailTarget> TailTarget::of(const Targets& targets) {
  // Only gauges that have every month of the model: their mean day, and their maxima.
  std::vector<std::pair<double, std::span<const double>>> gauges;
  int most_months = 1;
  for (size_t gauge = 0; gauge < targets.long_term.size(); ++gauge) {
    int months = 0;
    double days = 0;
    double total_mm = 0;
    for (int month = 0; month < kMonths; ++month) {
      if (!targets.is_used(gauge, month)) continue;
      ++months;
      days += kMonthDays[month];
      total_mm += kMonthDays[month] * targets.table[StatisticsTable::kMean][gauge][month];
    }
    if (months > most_months) gauges.clear();
    most_months = std::max(most_months, months);
    const std::vector<double>& maxima = targets.long_term[gauge].annual_maxima_mm;
    if (months == most_months && total_mm > 0 && maxima.size() >= kFewestYears) {
      gauges.emplace_back(total_mm / days, maxima);
    }
  }
  if (gauges.empty()) return std::nullopt;
  double all_years = 0;
  for (const auto& [mean_mm, maxima] : gauges) all_years += static_cast<double>(maxima.size());
  TailTarget target;
  for (const auto& [mean_mm, maxima] : gauges) {
    const double share = static_cast<double>(maxima.size()) / all_years;
    for (size_t i = 0; i < kYears.size(); ++i) {
      target.observed[i] += share * mean_largest(maxima, kYears[i]) / mean_mm;
    }
  }
  return target;
}

double TailTarget::shortfall(std::span<const Ratios> runs) const {
  double largest = 0;
  for (size_t i = 0; i < kYears.size(); ++i) {
    double sum = 0;
    for (const Ratios& run : runs) sum += run[i];
    largest = std::max(largest, observed[i] * static_cast<double>(runs.size()) / sum);
  }
  return largest;
}

TailTarget::Ratios TailTarget::simulated(const Model& site, int64_t run, Context& context) const {
  constexpr int64_t kRunYears = 150;
  // The seed follows from the record, so that the runs' chance error is not the same for every
  // record.
  const auto seed = std::bit_cast<uint32_t>(static_cast<float>(observed.front()));
  Warnings unheard;
  const RainGenerator generator(site, {}, seed, {site.gauges}, nullptr, unheard);
  const TimeAxis time = TimeAxis::covering({0, add_years(0, kRunYears)}, kDay);
  Monthly days{};
  double all_days = 0;
  double total_mm = 0;
  for (int month = 0; month < kMonths; ++month) {
    if (!site.is_known(month)) continue;
    days[month] = kRunYears * kMonthDays[month];
    all_days += days[month];
    total_mm += days[month] * hours(kDay) * site.mean_mm_h(month, 0);
  }
  const std::vector<float> daily_mm = generator.mean_mm(run, time, {0, time.count}, context);
  const std::vector<double> maxima = annual_maxima_mm(months_of_record(time, daily_mm), days);
  Ratios ratios{};
  for (size_t i = 0; i < kYears.size(); ++i)
    ratios[i] = mean_largest(maxima, kYears[i]) / (total_mm / all_days);
  return ratios;
}

}  // namespace ombros::neyman_scott
