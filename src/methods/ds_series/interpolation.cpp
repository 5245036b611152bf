#include "methods/ds_series/interpolation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "core/text.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/shared/elevation.hpp"
#include "numerics/surfaces.hpp"
#include "statistics/monthly.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::ds_series {
namespace {

constexpr size_t kNearGauges = 6;
constexpr double kSamePlaceKm = 1e-3;
/// Of the annual mean, added to each month's, so that a nearly rainless month has steady ratios.
constexpr double kNormalFloor = 0.05;
/// A place this far from every gauge has rain of its own.
constexpr double kFarKm = 100;

/// A gauge's weight in each month.
using WeightRow = std::map<int32_t, Monthly>;

/// The gauges' positions and normals, and the weights that follow from them.
class GaugeWeights {
 public:
  explicit GaugeWeights(const Plan& plan)
      : plan_(plan),
        elevation_(plan.experiment.find<Field>("elevation")),
        unit_m_(metres_per_unit(plan.experiment)) {
    for (size_t g = 0; g < plan.gauges.size(); ++g) {
      nodes_.push_back(ground_of(plan.gauges[g]));
      normals_.push_back(normals_of(plan.training_mm[g]));
    }
  }

  [[nodiscard]] const std::vector<GroundPoint>& nodes() const { return nodes_; }
  [[nodiscard]] const Monthly& normals(size_t gauge) const { return normals_[gauge]; }

  /// The place's own elevation, or else the mean of the terrain over a rectangle about it.
  [[nodiscard]] GroundPoint ground_of(const Station& place, double width = 0,
                                      double height = 0) const {
    const bool takes_terrain = elevation_ != nullptr && std::isnan(place.elevation_m);
    return {place.x * unit_m_.x / 1000, place.y * unit_m_.y / 1000,
            takes_terrain ? mean_elevation_m(*elevation_, place.x, place.y, width, height)
                          : place.elevation_m};
  }

  /// weight = ((R - d) / (R d))^2 at the distance d, with R that of the first gauge left out.
  [[nodiscard]] WeightRow row_at(const GroundPoint& point, const Monthly& normals,
                                 int32_t without = -1) const {
    std::vector<std::pair<double, int32_t>> near;
    for (int32_t g = 0; g < std::ssize(nodes_); ++g) {
      if (g != without) near.emplace_back(std::max(distance_km(point, nodes_[g]), kSamePlaceKm), g);
    }
    const size_t count = std::min(kNearGauges, near.size());
    std::ranges::partial_sort(near,
                              near.begin() + std::min<int64_t>(kNearGauges + 1, std::ssize(near)));
    const double reach_km = count < near.size() ? 1.001 * near[count].first : HUGE_VAL;
    const auto weight_of = [&](size_t i) { return std::pow(1 / near[i].first - 1 / reach_km, 2); };
    double total = 0;
    for (size_t i = 0; i < count; ++i) total += weight_of(i);
    WeightRow row;
    for (size_t i = 0; i < count; ++i) {
      const int32_t g = near[i].second;
      for (int m = 0; m < kMonths; ++m)
        row[g][m] = weight_of(i) / total * normals[m] / normals_[g][m];
    }
    return row;
  }

 private:
  [[nodiscard]] Monthly normals_of(const Daily& rain_mm) const {
    Monthly sums{};
    Monthly days{};
    for (int64_t day = rain_mm.first_day; day < rain_mm.end_day(); ++day) {
      if (std::isnan(plan_.mean_mm.on(day))) continue;
      sums[month_of_day(day)] += rain_mm.on(day);
      days[month_of_day(day)] += 1;
    }
    const double floor_mm = std::max(kNormalFloor * mean(sums) / mean(days), 1e-6);
    for (int m = 0; m < kMonths; ++m) sums[m] = sums[m] / std::max(days[m], 1.0) + floor_mm;
    return sums;
  }

  const Plan& plan_;
  const Field* elevation_;
  Point unit_m_;
  std::vector<GroundPoint> nodes_;
  std::vector<Monthly> normals_;
};

/// Makes the row of each place, and counts those that deserve a warning.
class PlaceRows {
 public:
  explicit PlaceRows(const Plan& plan) : plan_(plan), weights_(plan) {
    if (!plan.is_network()) return;
    std::vector<std::vector<double>> layers(kMonths);
    for (size_t g = 0; g < plan.gauges.size(); ++g) {
      for (int m = 0; m < kMonths; ++m) layers[m].push_back(std::log(weights_.normals(g)[m]));
    }
    log_normals_.emplace(weights_.nodes(), layers, true);
  }

  /// A gauge among the places keeps its own rain.
  WeightRow at(const Station& place) {
    const Station* gauge = find_station(plan_.gauges, place.id);
    const GroundPoint point = weights_.ground_of(place);
    if (gauge == nullptr || distance_km(point, weights_.ground_of(*gauge)) > kSamePlaceKm) {
      return at(point);
    }
    WeightRow row;
    row[static_cast<int32_t>(gauge - plan_.gauges.data())].fill(1);
    return row;
  }

  WeightRow at(const Grid& grid, int64_t cell) {
    return at(
        weights_.ground_of({"", grid.x(cell % grid.nx), grid.y(cell / grid.nx)}, grid.dx, grid.dy));
  }

  void warn(Warnings& warnings) const {
    if (without_elevation_ > 0) {
      warnings.add(fmt::format(
          "the gauges' mean rain changes with elevation, but that of {} is not known, so they get "
          "the gauges' mean elevation; give inputs.elevation",
          count_text(without_elevation_, "place")));
    }
    if (beyond_elevations_ > 0) {
      warnings.add(fmt::format(
          "mean rain follows elevation only from {:.0f} to {:.0f} m, and {} lie outside that",
          log_normals_->lowest_m(), log_normals_->highest_m(),
          count_text(beyond_elevations_, "place")));
    }
    if (far_ > 0) {
      warnings.add(fmt::format(
          "no gauge is within {:.0f} km of {}, so the rain there is not their own; check that all "
          "positions are in one projection",
          kFarKm, count_text(far_, "place")));
    }
  }

 private:
  WeightRow at(const GroundPoint& point) {
    const auto is_near = [&](const GroundPoint& node) { return distance_km(point, node) < kFarKm; };
    far_ += std::ranges::none_of(weights_.nodes(), is_near) ? 1 : 0;
    Monthly normals = weights_.normals(0);
    if (!log_normals_) return weights_.row_at(point, normals);
    log_normals_->at(point, normals);
    for (double& normal : normals) normal = std::exp(normal);
    if (log_normals_->elevation_helps()) {
      without_elevation_ += std::isnan(point.elevation_m) ? 1 : 0;
      beyond_elevations_ += static_cast<int64_t>(point.elevation_m < log_normals_->lowest_m() ||
                                                 point.elevation_m > log_normals_->highest_m());
    }
    return weights_.row_at(point, normals);
  }

  const Plan& plan_;
  GaugeWeights weights_;
  std::optional<Surfaces> log_normals_;
  int64_t without_elevation_ = 0;
  int64_t beyond_elevations_ = 0;
  int64_t far_ = 0;
};

WeightRow catchment_row(const std::vector<CellShare>& shares, const Grid& grid, PlaceRows& rows) {
  WeightRow sum;
  for (const CellShare& part : shares) {
    for (const auto& [gauge, weights] : rows.at(grid, part.cell)) {
      for (int m = 0; m < kMonths; ++m) sum[gauge][m] += part.share * weights[m];
    }
  }
  return sum;
}

/// The sum of the wettest days, one for each year, and the number of wet days.
std::pair<double, double> heavy_sum_and_wet_days(std::vector<float> rain_mm) {
  const auto heavy = rain_mm.begin() + ceil_div(std::ssize(rain_mm), kYearDays);
  std::ranges::partial_sort(rain_mm, heavy, std::greater());
  return {std::accumulate(rain_mm.begin(), heavy, 0.0),
          std::ranges::count_if(rain_mm, [](float mm) { return reaches(mm, kWetDayMm); })};
}

}  // namespace

Interpolation::Interpolation(const Plan& plan, const OutputPlaces& places, Warnings& warnings) {
  const auto append = [&](const WeightRow& row) {
    for (const auto& [gauge, weights] : row) {
      gauges_.push_back(gauge);
      for (int m = 0; m < kMonths; ++m) weights_[m].push_back(static_cast<float>(weights[m]));
    }
    row_ends_.push_back(std::ssize(gauges_));
  };
  PlaceRows rows(plan);
  const Grid* grid = std::get_if<Grid>(&places.simulated);
  if (grid == nullptr) {
    for (const Station& place : std::get<Stations>(places.simulated)) append(rows.at(place));
  } else if (places.catchments.empty()) {
    for (int64_t cell = 0; cell < grid->cells(); ++cell) append(rows.at(*grid, cell));
  } else {
    const AreaMeans means(places.catchments, *grid, {}, warnings);
    for (size_t c = 0; c < places.catchments.size(); ++c) {
      append(catchment_row(means.shares(c), *grid, rows));
    }
  }
  rows.warn(warnings);
}

void Interpolation::apply(int month, std::span<const float> gauges_mm,
                          std::span<float> places_mm) const {
  const std::vector<float>& weights = weights_[month];
  int64_t entry = 0;
  for (size_t place = 0; place < row_ends_.size(); ++place) {
    float mm = 0;
    for (; entry < row_ends_[place]; ++entry) mm += weights[entry] * gauges_mm[gauges_[entry]];
    places_mm[place] = mm;
  }
}

double Interpolation::memory_bytes(int64_t places) {
  return static_cast<double>(places) * kNearGauges * (kMonths + 1) * sizeof(float);
}

Smoothing Smoothing::of(const Plan& plan) {
  const GaugeWeights weights(plan);
  std::vector<int64_t> days;
  std::vector<int> months;
  for (int64_t t = 0; t < plan.training_days(); ++t) {
    if (std::isnan(plan.mean_mm.values[t])) continue;
    days.push_back(t);
    months.push_back(month_of_day(plan.first_training_day() + t));
  }
  Smoothing smoothing{0, 0};
  const auto count = static_cast<double>(plan.gauges.size());
  for (int32_t g = 0; g < std::ssize(plan.gauges); ++g) {
    std::vector<float> own_mm(days.size());
    std::vector<float> interpolated_mm(days.size());
    for (size_t i = 0; i < days.size(); ++i) own_mm[i] = plan.training_mm[g].values[days[i]];
    for (const auto& [other, by_month] :
         weights.row_at(weights.nodes()[g], weights.normals(g), g)) {
      for (size_t i = 0; i < days.size(); ++i) {
        interpolated_mm[i] +=
            static_cast<float>(by_month[months[i]]) * plan.training_mm[other].values[days[i]];
      }
    }
    const auto [own_heavy, own_wet] = heavy_sum_and_wet_days(std::move(own_mm));
    const auto [heavy, wet] = heavy_sum_and_wet_days(std::move(interpolated_mm));
    smoothing.heavy_day_ratio += heavy / own_heavy / count;
    smoothing.wet_day_ratio += wet / std::max(own_wet, 1.0) / count;
  }
  return smoothing;
}

}  // namespace ombros::ds_series
