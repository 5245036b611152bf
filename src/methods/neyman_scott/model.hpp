#pragma once

// The raincell models of Burton et al. (2010). Units are hours, km and mm throughout the folder.

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <vector>

#include "core/catchment.hpp"
#include "core/tables.hpp"
#include "numerics/surfaces.hpp"
#include "statistics/monthly.hpp"

namespace ombros::neyman_scott {

using StatisticKind = RainStatistic::Kind;

enum class Variant : int8_t { nsrp, stnsrp, nsar };
inline const std::vector<std::string> kVariantNames{"nsrp", "stnsrp", "nsar"};

/// Where the varying density of the NSAR model acts on a cell.
enum class Activation : int8_t {
  local,   ///< a cell has a mark, and rains wherever in its disc the density exceeds that mark
  centre,  ///< the density at its centre decides whether a cell exists, as in the paper
};
inline const std::vector<std::string> kActivationNames{"local", "centre"};

enum class Interpolation : int8_t { kriging, kriging_without_elevation, inverse_distance };
inline const std::vector<std::string> kInterpolationNames{"kriging", "kriging-without-elevation",
                                                          "inverse-distance"};

/// What all places share in one calendar month.
struct Storms {
  double lambda = kUnknown;  ///< storms per hour; 0 in a dry month, NaN in one without a fit
  double beta = kUnknown;    ///< 1 / a cell's mean delay after its storm
  double eta = kUnknown;     ///< 1 / its mean duration
  double gamma = kUnknown;   ///< 1 / its mean radius; NaN at one site

  [[nodiscard]] bool is_known() const { return !std::isnan(lambda); }
  [[nodiscard]] bool brings_rain() const { return lambda > 0; }
  /// A cell's mean area: a uniform density rho puts nu = rho * area cells on each place.
  [[nodiscard]] double cell_area_km2() const { return 2 * std::numbers::pi / (gamma * gamma); }
  void serialize(auto& archive) { archive(lambda, beta, eta, gamma); }
};

/// What differs between places.
struct Site {
  double nu = kUnknown;              ///< the mean number of cells that a storm puts here
  double intensity_mm_h = kUnknown;  ///< the mean of a cell here
  double shape = kUnknown;           ///< of its Weibull distribution; 1 is exponential
  double rho = kUnknown;             ///< cells per km2 and storm; NaN at one site
  bool is_node = false;              ///< fitted or given, rather than interpolated

  [[nodiscard]] double mean_mm_h(const Storms& storms) const {
    return storms.lambda * nu * intensity_mm_h / storms.eta;
  }
  void serialize(auto& archive) { archive(nu, intensity_mm_h, shape, rho, is_node); }
};

struct MonthModel {
  Storms storms;
  std::vector<Site> sites;  ///< by gauge
  void serialize(auto& archive) { archive(storms, sites); }
};

struct Model {
  Variant variant = Variant::nsrp;
  Activation activation = Activation::local;
  Interpolation interpolation = Interpolation::kriging;
  Stations gauges;  ///< the withheld ones too
  Point km_per_unit{1e-3, 1e-3};
  std::array<MonthModel, kMonths> months;

  [[nodiscard]] GroundPoint on_ground(const Station& station) const {
    return {station.x * km_per_unit.x, station.y * km_per_unit.y, station.elevation_m};
  }
  [[nodiscard]] std::vector<GroundPoint> gauge_points() const {
    std::vector<GroundPoint> points;
    points.reserve(gauges.size());
    for (const Station& gauge : gauges) points.push_back(on_ground(gauge));
    return points;
  }
};

/// Places closer than this are one place.
inline constexpr double kSamePlaceKm = 1e-3;

[[nodiscard]] inline double hours(Seconds time) { return static_cast<double>(time) / kHour; }

/// The mean of a Weibull variable of scale 1 to a power.
[[nodiscard]] inline double weibull_moment(double shape, double power) {
  return std::tgamma(1 + power / shape);
}

}  // namespace ombros::neyman_scott
