#include "report/series/gauge_pairs.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {

GaugePairs::GaugePairs(const std::vector<Site>& sites, const Places& places, Direction direction)
    : has_positions_(std::ranges::any_of(
          sites, [](const Site& site) { return !std::isnan(site.station.x); })) {
  constexpr size_t kMostPairs = 240;
  constexpr size_t kMostClasses = 12;
  constexpr double kCone = 0.57735;  // tan 30°
  const Grid* grid = std::get_if<Grid>(&places);
  const double km_per_x = (grid != nullptr ? grid->cell_width_m() / grid->dx : 1) / 1000;
  const double km_per_y = (grid != nullptr ? grid->cell_height_m() / grid->dy : 1) / 1000;
  std::vector<Pair> pairs;
  for (size_t a = 0; a < sites.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      const double east = std::abs(sites[a].station.x - sites[b].station.x) * km_per_x;
      const double north = std::abs(sites[a].station.y - sites[b].station.y) * km_per_y;
      const bool is_wanted =
          direction == Direction::any ||
          (direction == Direction::east_west ? north <= kCone * east : east <= kCone * north);
      // Two gauges at one place are one series in the members, which would tell nothing.
      if (is_wanted && east + north > 0 && sites[a].place != sites[b].place) {
        pairs.push_back({a, b, std::hypot(east, north)});
      } else if (!has_positions_ && direction == Direction::any) {
        pairs.push_back({a, b, static_cast<double>(pairs.size())});
      }
    }
  }
  std::ranges::stable_sort(pairs, {}, &Pair::distance_km);
  const size_t kept = std::min(pairs.size(), kMostPairs);
  const size_t count = std::clamp<size_t>(kept / 3, 4, kMostClasses);
  for (size_t i = 0; i < kept; ++i) {
    const Pair& pair = pairs[i * pairs.size() / kept];
    // Pairs at one distance stay together.
    if (classes_.empty() || (i * count / kept >= classes_.size() &&
                             pair.distance_km > 1.002 * classes_.back().back().distance_km)) {
      classes_.emplace_back();
    }
    classes_.back().push_back(pair);
  }
}

Abscissa GaugePairs::distances() const {
  if (!has_positions_) return Abscissa::counting("group of pairs", "", std::ssize(classes_));
  Abscissa along{Abscissa::Kind::linear, "distance", "km"};
  for (const std::vector<Pair>& pairs : classes_) {
    double total_km = 0;
    for (const Pair& pair : pairs) total_km += pair.distance_km;
    along.values.push_back(total_km / static_cast<double>(pairs.size()));
  }
  return along;
}

std::vector<double> GaugePairs::correlations(const SiteSeries& series, int64_t fewest) const {
  std::vector<double> means;
  for (const std::vector<Pair>& pairs : classes_) {
    std::vector<double> values(pairs.size());
    std::ranges::transform(pairs, values.begin(), [&](const Pair& pair) {
      return series_correlation(series[pair.a], series[pair.b], fewest);
    });
    means.push_back(mean(values));
  }
  return means;
}

}  // namespace ombros::report
