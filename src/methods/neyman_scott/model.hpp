#pragma once

// The raincell models of Burton et al. (2010). Units are hours, km and mm throughout the folder.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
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

inline constexpr Monthly kMonthDays{31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
inline constexpr int kMostStormTypes = 2;

/// What all places share in one calendar month, for one type of storm.
struct Storms {
  double lambda = kUnknown;  ///< storms per hour; 0 in a dry month, NaN in one without a fit
  double beta = kUnknown;    ///< 1 / a cell's mean delay after its storm
  double eta = kUnknown;     ///< 1 / its mean duration
  double gamma = kUnknown;   ///< 1 / its mean radius; NaN at one site
  /// A storm crosses the region in a random direction, and its cells reach each place so much
  /// later.
  double speed_km_h = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool moves() const { return std::isfinite(speed_km_h); }
  [[nodiscard]] bool is_known() const { return !std::isnan(lambda); }
  [[nodiscard]] bool brings_rain() const { return lambda > 0; }
  /// A cell's mean area: a uniform density rho puts nu = rho * area cells on each place.
  [[nodiscard]] double cell_area_km2() const { return 2 * std::numbers::pi / (gamma * gamma); }
  bool operator==(const Storms&) const = default;
  void serialize(auto& archive) { archive(lambda, beta, eta, gamma, speed_km_h); }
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
  bool operator==(const Site&) const = default;
  void serialize(auto& archive) { archive(nu, intensity_mm_h, shape, rho, is_node); }
};

struct MonthModel {
  Storms storms;
  std::vector<Site> sites;  ///< by gauge
  void serialize(auto& archive) { archive(storms, sites); }
};

/// The types of storm are independent of each other, and their rain adds.
using StormType = std::array<MonthModel, kMonths>;

/// Wet and dry years. Each month of each year has a standard normal wetness z, which is AR(1) from
/// month to month. It multiplies the rate of all storms by R and their intensity by G:
///     R = exp(a z - a^2 / 2)        G = exp(b z - b^2 / 2 - a b)        a + b = sd
/// so that the rain's factor R G is lognormal with the mean 1. On the rate alone it would make
/// droughts too deep where storms are few.
struct Persistence {
  static constexpr double kHighestCorrelation = 0.9;

  double sd = 0;           ///< of ln(R G)
  double correlation = 0;  ///< of z with the next month's

  [[nodiscard]] double rate_sd() const { return sd / 2; }
  [[nodiscard]] double intensity_sd() const { return sd - rate_sd(); }
  [[nodiscard]] double rate_factor(double z) const {
    return std::exp(rate_sd() * (z - rate_sd() / 2));
  }
  [[nodiscard]] double intensity_factor(double z) const {
    return std::exp(intensity_sd() * (z - intensity_sd() / 2 - rate_sd()));
  }
  /// E[R G^2], the factor on the variance that the storms give.
  [[nodiscard]] double variance_gain() const { return std::exp(intensity_sd() * intensity_sd()); }
  /// Of R G with itself so many months later.
  [[nodiscard]] double covariance(int months = 0) const {
    return std::expm1(sd * sd * std::pow(correlation, months));
  }
  void serialize(auto& archive) { archive(sd, correlation); }
};

struct Model {
  Variant variant = Variant::nsrp;
  Activation activation = Activation::local;
  Interpolation interpolation = Interpolation::kriging;
  Stations gauges;  ///< the withheld ones too
  Point km_per_unit{1e-3, 1e-3};
  std::vector<StormType> types = std::vector<StormType>(1);
  Persistence persistence;

  /// Whether a month has a fit, for all types or for none.
  [[nodiscard]] bool is_known(int month) const { return types.front()[month].storms.is_known(); }
  [[nodiscard]] bool brings_rain(int month) const {
    return std::ranges::any_of(types, [&](auto& type) { return type[month].storms.brings_rain(); });
  }
  [[nodiscard]] double mean_mm_h(int month, size_t gauge) const {
    double sum = 0;
    for (const StormType& type : types) {
      const auto& [storms, sites] = type[month];
      if (storms.brings_rain()) sum += sites[gauge].mean_mm_h(storms);
    }
    return sum;
  }
  /// A layer is one month of one type, counted as type * kMonths + month.
  [[nodiscard]] int layers() const { return static_cast<int>(types.size()) * kMonths; }
  [[nodiscard]] const MonthModel& layer(int index) const {
    return types[index / kMonths][index % kMonths];
  }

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
