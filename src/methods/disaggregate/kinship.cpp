#include "methods/disaggregate/kinship.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "schema/disaggregation.hpp"
#include "statistics/longer_steps.hpp"
#include "statistics/series.hpp"

namespace ombros::disaggregate {
namespace {

constexpr int64_t kFewestSharedDays = 30;
/// Of daily totals. Gauges 20 km apart stay below it.
constexpr double kSameGaugeCorrelation = 0.93;
/// That of gauges some 40 km apart, for those of which nothing is known.
constexpr float kUsualDistance = 0.15F;

/// On the days of `like`, or on its steps if they are longer.
SeriesTable daily_totals(const SeriesTable& table, const TimeAxis& like) {
  const Seconds origin = like.step >= kDay ? like.start : 0;
  SeriesTable daily{lined_up(table.time, std::max({kDay, like.step, table.time.step}), origin)};
  for (const Series& gauge : table.columns) {
    daily.columns.push_back({gauge.name, on_longer_steps(gauge.values, table.time, daily.time)});
  }
  return daily;
}

/// About as in the lowlands and uplands of central Europe.
float distance_by_position(const Station& a, const Station& b, Point metres_per_unit) {
  const double km =
      std::hypot((a.x - b.x) * metres_per_unit.x, (a.y - b.y) * metres_per_unit.y) / 1e3;
  if (std::isnan(km)) return kUsualDistance;
  return std::min(1.0F, kUsualDistance * static_cast<float>(std::pow(km / 40, 0.7)));
}

/// Over all gauges of a daily table.
struct Climate {
  double annual_mm = 0;
  double wet_day_mm = 0;                  ///< the mean of days with 1 mm or more
  std::array<double, 4> season_shares{};  ///< of the rain, from December to February on
  double years = 0;                       ///< of one gauge
};

Climate climate_of(const SeriesTable& daily) {
  std::array<double, 4> sums_mm{};
  std::array<double, 4> days{};
  double wet_mm = 0;
  double wet_days = 0;
  for (int64_t t = 0; t < daily.time.count; ++t) {
    const int season = date_of(daily.time.start_of(t)).month % 12 / 3;
    for (const Series& gauge : daily.columns) {
      const float depth_mm = gauge.values[t];
      sums_mm[season] += dry_if_missing(depth_mm);
      days[season] += std::isnan(depth_mm) ? 0 : 1;
      wet_mm += reaches(depth_mm, 1) ? depth_mm : 0;
      wet_days += reaches(depth_mm, 1) ? 1 : 0;
    }
  }
  const double steps_a_year = static_cast<double>(kMeanYear) / static_cast<double>(daily.time.step);
  Climate climate{.wet_day_mm = wet_mm / wet_days};
  for (size_t season = 0; season < days.size(); ++season) {
    climate.season_shares[season] = sums_mm[season] / days[season] * steps_a_year / 4;
    climate.annual_mm += climate.season_shares[season];
    climate.years += days[season] / steps_a_year / static_cast<double>(daily.columns.size());
  }
  for (double& share : climate.season_shares) share /= climate.annual_mm;
  return climate;
}

}  // namespace

std::vector<int32_t> own_gauges(const Stations& gauges, const SeriesTable& coarse,
                                const SeriesTable& fine) {
  std::vector<int32_t> own(fine.columns.size(), FineGauges::kBorrowed);
  if (gauges.size() > 1) {
    for (size_t f = 0; f < own.size(); ++f) {
      const Station* same = find_station(gauges, fine.columns[f].name);
      if (same != nullptr) own[f] = static_cast<int32_t>(same - gauges.data());
    }
    return own;
  }
  if (coarse.find(gauges.front().id) == nullptr) return own;
  const SeriesTable days = daily_totals(coarse, coarse.time);
  SeriesTable fine_days = daily_totals(fine, coarse.time);
  const Seconds step = days.time.step;
  fine_days.time.start =
      days.time.start + floor_div(fine_days.time.start - days.time.start + step / 2, step) * step;
  fine_days = fine_days.on(days.time);
  double best = kSameGaugeCorrelation;
  for (size_t f = 0; f < own.size(); ++f) {
    const double correlation = series_correlation(days.find(gauges.front().id)->values,
                                                  fine_days.columns[f].values, kFewestSharedDays);
    if (!(correlation > best)) continue;
    best = correlation;
    std::ranges::fill(own, FineGauges::kBorrowed);
    own[f] = 0;
  }
  return own;
}

GaugeLinks link_gauges(const Stations& gauges, const SeriesTable& coarse, std::vector<int32_t> own,
                       Point metres_per_unit) {
  const int64_t count = std::ssize(gauges);
  GaugeLinks links{count, std::vector<float>(count * count), std::move(own)};
  if (count == 1) return links;
  SeriesTable roots = coarse.columns.empty() ? coarse : daily_totals(coarse, coarse.time);
  for (Series& gauge : roots.columns) {
    for (float& value : gauge.values) value = std::sqrt(value);
  }
  std::vector<const Series*> series;
  for (const Station& gauge : gauges) series.push_back(roots.find(gauge.id));
  for (int64_t a = 0; a < count; ++a) {
    for (int64_t b = 0; b < a; ++b) {
      const double correlation =
          series[a] != nullptr && series[b] != nullptr
              ? series_correlation(series[a]->values, series[b]->values, kFewestSharedDays)
              : kUnknown;
      links.distances[a * count + b] = links.distances[b * count + a] =
          std::isnan(correlation) ? distance_by_position(gauges[a], gauges[b], metres_per_unit)
                                  : static_cast<float>(1 - correlation);
    }
  }
  static_assert(GaugeLinks::kNoSeat == FineGauges::kBorrowed);
  auto unseated = links.seats.begin();
  for (int32_t gauge = 0; gauge < count; ++gauge) {
    unseated = std::find(unseated, links.seats.end(), GaugeLinks::kNoSeat);
    if (unseated != links.seats.end() && std::ranges::count(links.seats, gauge) == 0) {
      *unseated = gauge;
    }
  }
  return links;
}

std::vector<std::string> climate_differences(const SeriesTable& coarse, const SeriesTable& fine) {
  if (coarse.columns.empty()) return {};
  const Climate here = climate_of(daily_totals(coarse, coarse.time));
  const Climate there = climate_of(daily_totals(fine, coarse.time));
  // The standard error of one year's figure times this is that of the difference.
  const double chance = std::sqrt(1 / here.years + 1 / there.years);
  const auto differ = [&](double a, double b, double of_neighbours, double of_one_year) {
    return std::abs(std::log(a / b)) > of_neighbours + 2 * of_one_year * chance;
  };
  std::vector<std::string> differences;
  if (differ(there.annual_mm, here.annual_mm, 0.25, 0.15)) {
    differences.push_back(
        fmt::format("{:.0f} mm a year against {:.0f}", there.annual_mm, here.annual_mm));
  }
  if (differ(there.wet_day_mm, here.wet_day_mm, 0.15, 0.1)) {
    differences.push_back(
        fmt::format("{:.1f} mm on a wet day against {:.1f}", there.wet_day_mm, here.wet_day_mm));
  }
  constexpr std::array kSeasons{"December to February", "March to May", "June to August",
                                "September to November"};
  for (size_t season = 0; season < kSeasons.size(); ++season) {
    const double apart = std::abs(there.season_shares[season] - here.season_shares[season]);
    if (!(apart > 0.07 + 2 * 0.07 * chance)) continue;
    differences.push_back(fmt::format("{:.0f} % of its rain from {} against {:.0f} %",
                                      100 * there.season_shares[season], kSeasons[season],
                                      100 * here.season_shares[season]));
  }
  return differences;
}

}  // namespace ombros::disaggregate
