#include "statistics/gauge_faults.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "statistics/sample.hpp"

namespace ombros {
namespace {

constexpr double kDeadShare = 0.15;
constexpr double kLeastSpellMm = 10;
constexpr Seconds kMonth = 31 * kDay;
constexpr size_t kNeighbours = 5;

/// The depth of `gauge` over those of some steps that `other` knows too.
double shared_total_mm(const Series& gauge, const Series& other, const TimeAxis::Slice& steps) {
  double total = 0;
  for (int64_t t = steps.first; t < steps.first + steps.count; ++t) {
    if (!std::isnan(gauge.values[t] + other.values[t])) total += gauge.values[t];
  }
  return total;
}

/// A gauge beside the median of the others that have values in most of some steps.
OddGauge compared(const SeriesTable& rain, size_t index, const TimeAxis::Slice& steps) {
  const Series& gauge = rain.columns[index];
  std::vector<double> others_mm;
  for (const Series& other : rain.columns) {
    const auto first = other.values.begin() + steps.first;
    const auto gaps =
        std::count_if(first, first + steps.count, [](float v) { return std::isnan(v); });
    if (&other != &gauge && 2 * gaps < steps.count)
      others_mm.push_back(shared_total_mm(other, gauge, steps));
  }
  return {index, shared_total_mm(gauge, gauge, steps),
          others_mm.size() >= 2 ? quantile(others_mm, 0.5) : 0, steps};
}

/// A run of steps, and by how much a gauge falls short there of kDeadShare of the others' mean.
struct Shortfall {
  TimeAxis::Slice steps;
  double mm = 0;
};

/// The runs with the largest shortfall, by Kadane's scan for the maximal sum. The first is the
/// worst, however small; the rest are those that come to `least_mm`.
std::vector<Shortfall> shortfalls(const std::vector<float>& own, const std::vector<float>& sums,
                                  const std::vector<float>& weights, float least_mm) {
  std::vector<Shortfall> found(1);
  float sum = 0;
  float peak = 0;
  int64_t first = 0;
  int64_t last = 0;
  const auto close = [&] {
    const Shortfall run{{first, last + 1 - first}, peak};
    if (peak >= least_mm) found.push_back(run);
    if (peak > found[0].mm) found[0] = run;
  };
  for (int64_t t = 0; t < std::ssize(own); ++t) {
    const float short_mm = (sums[t] - own[t]) * weights[t] - own[t];
    if (!(std::abs(short_mm) > 0)) continue;
    if (sum == 0) first = t;
    sum = std::max(0.0F, sum + short_mm);
    if (sum > peak) {
      peak = sum;
      last = t;
    }
    // A gauge that catches rain again has ended its spell, however much it had missed.
    if (peak == 0 || sum > peak / 2) continue;
    close();
    sum = peak = 0;
  }
  close();
  return found;
}

/// A gauge may have died at any time after its last rain.
TimeAxis::Slice with_dry_steps(const std::vector<float>& values, const TimeAxis::Slice& steps) {
  int64_t first = steps.first;
  int64_t end = first + steps.count;
  while (first > 0 && values[first - 1] == 0) --first;
  while (end < std::ssize(values) && values[end] == 0) ++end;
  return {first, end - first};
}

std::vector<std::vector<Shortfall>> shortfalls_by_gauge(const SeriesTable& rain) {
  std::vector<float> sums(rain.time.count);
  std::vector<float> weights(rain.time.count);
  for (const Series& gauge : rain.columns) {
    for (size_t t = 0; t < sums.size(); ++t) {
      sums[t] += std::isnan(gauge.values[t]) ? 0 : gauge.values[t];
      weights[t] += std::isnan(gauge.values[t]) ? 0 : 1;
    }
  }
  for (float& weight : weights)
    weight = weight < 3 ? 0 : static_cast<float>(kDeadShare) / (weight - 1);
  std::vector<std::vector<Shortfall>> all;
  all.reserve(rain.columns.size());
  for (const Series& gauge : rain.columns)
    all.push_back(shortfalls(gauge.values, sums, weights, kDeadShare * kLeastSpellMm / 2));
  return all;
}

/// The totals of a station's nearest neighbours, rising; none if there are too few.
std::vector<double> neighbours_mm(const Stations& stations, const Station& station) {
  constexpr double kRadians = std::numbers::pi / 180;
  const auto squared = [](double east, double north) { return east * east + north * north; };
  const double shrink = std::cos(station.lat_deg * kRadians);
  std::vector<std::pair<double, double>> others;  // squared distance and total
  for (const Station& other : stations) {
    if (&other == &station || std::isnan(other.rain_mm)) continue;
    double distance = squared(other.x - station.x, other.y - station.y);
    if (std::isnan(distance)) {
      distance =
          squared((other.lon_deg - station.lon_deg) * shrink, other.lat_deg - station.lat_deg);
    }
    if (!std::isnan(distance)) others.emplace_back(distance, other.rain_mm);
  }
  if (others.size() < 2) return {};
  std::vector<double> totals(std::min(kNeighbours, others.size()));
  std::ranges::partial_sort(others, others.begin() + std::ssize(totals));
  for (size_t i = 0; i < totals.size(); ++i) totals[i] = others[i].second;
  std::ranges::sort(totals);
  return totals;
}

std::vector<OddGauge> odd_totals(const Stations& stations, const auto& is_odd) {
  std::vector<OddGauge> odd;
  for (size_t i = 0; i < stations.size(); ++i) {
    const std::vector<double> around_mm = neighbours_mm(stations, stations[i]);
    if (!around_mm.empty() && is_odd(stations[i].rain_mm, around_mm))
      odd.push_back({i, stations[i].rain_mm, quantile_of_sorted(around_mm, 0.5)});
  }
  return odd;
}

}  // namespace

bool looks_dead(double own_mm, double around_mm) {
  constexpr double kClearRainMm = 2;
  return around_mm >= kClearRainMm && own_mm <= kDeadShare * around_mm;
}

std::vector<OddGauge> dead_spells(const SeriesTable& rain) {
  constexpr double kTimesTypical = 3;
  if (rain.columns.size() < 3) return {};
  const std::vector<std::vector<Shortfall>> all = shortfalls_by_gauge(rain);
  std::vector<double> worst_mm(all.size());
  std::ranges::transform(all, worst_mm.begin(), [](const auto& runs) { return runs[0].mm; });
  const double least_mm = kTimesTypical * quantile(worst_mm, 0.5);
  const bool is_short = rain.time.count * rain.time.step <= kMonth;
  std::vector<OddGauge> dead;
  for (size_t gauge = 0; gauge < all.size(); ++gauge) {
    const OddGauge whole =
        is_short && all[gauge][0].mm > 0 ? compared(rain, gauge, {0, rain.time.count}) : OddGauge{};
    if (looks_dead(whole.own_mm, whole.usual_mm)) {
      dead.push_back(whole);
      continue;
    }
    for (const Shortfall& run : std::span(all[gauge]).subspan(1)) {
      if (run.mm < least_mm) continue;
      const OddGauge spell =
          compared(rain, gauge, with_dry_steps(rain.columns[gauge].values, run.steps));
      // Over a season, a dry valley in a drought gets a few per cent of what the hills get.
      const bool is_long = spell.steps.count * rain.time.step > kMonth;
      if (spell.usual_mm >= kLeastSpellMm &&
          looks_dead(spell.own_mm * (is_long ? 10 : 1), spell.usual_mm))
        dead.push_back(spell);
    }
  }
  return dead;
}

std::vector<OddGauge> dead_totals(const Stations& stations) {
  return odd_totals(stations, [](double own_mm, const std::vector<double>& around_mm) {
    return around_mm.front() >= std::max(5.0, 3 * own_mm) &&
           looks_dead(own_mm, quantile_of_sorted(around_mm, 0.5));
  });
}

std::vector<OddGauge> wild_totals(const Stations& stations) {
  return odd_totals(stations, [](double own_mm, const std::vector<double>& around_mm) {
    return own_mm > 50 + 5 * around_mm[around_mm.size() - 2];
  });
}

}  // namespace ombros
