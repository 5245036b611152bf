#pragma once

// The part of the `model` group of a model of storms and raincells that others read.

#include <optional>
#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/tables.hpp"
#include "statistics/monthly.hpp"

namespace ombros {

/// One statistic as (month, gauge), or for a correlation between gauges as (month, gauge, gauge).
struct FittedStatistic {
  RainStatistic statistic;
  double weight = 0;
  std::vector<double> fitted;  ///< what a long simulation gives
  std::vector<double> target;  ///< after any change factors; empty where there is no record

  [[nodiscard]] bool is_for_pairs() const {
    return statistic.kind == RainStatistic::Kind::cross_correlation;
  }
};

/// A parameter as (month) or (month, gauge).
struct RaincellParameter {
  std::string name;
  std::string units;
  std::vector<double> values;
};

/// The density of a storm's cells, per km2.
struct CellDensity {
  Grid grid;
  std::vector<float> map;         ///< (month, y, x)
  std::vector<double> at_gauges;  ///< (month, gauge)
};

struct RaincellFit {
  Stations gauges;
  std::vector<FittedStatistic> statistics;
  std::vector<RaincellParameter> parameters;  ///< those of kSummaryParameters that the model has
  std::optional<CellDensity> density;
  /// Of the logarithm of the factor that makes wet and dry years, and its lag-1 correlation.
  double persistence_sd = 0;
  double persistence_correlation = 0;
};

/// The names of the parameters in the group. Those of a second type of storm end in kSecondType.
namespace raincell {
inline constexpr const char* kLambda = "lambda";
inline constexpr const char* kBeta = "beta";
inline constexpr const char* kEta = "eta";
inline constexpr const char* kGamma = "gamma";
inline constexpr const char* kSpeed = "speed";
inline constexpr const char* kNu = "nu";
inline constexpr const char* kRho = "rho";
inline constexpr const char* kIntensityMean = "intensity_mean";
inline constexpr const char* kIntensityShape = "intensity_shape";
inline constexpr const char* kPersistenceSd = "persistence_sd";
inline constexpr const char* kPersistenceCorrelation = "persistence_correlation";
inline constexpr const char* kSecondType = "_2";
/// The ones that sum up a model.
inline constexpr std::array kSummaryParameters{kLambda, kBeta, kEta,           kGamma,
                                               kSpeed,  kNu,   kIntensityMean, kIntensityShape};
}  // namespace raincell

/// `fitted`, `target`, `weight`, `statistic_name` and their like, with `pair_` in front for pairs.
void add_fitted_statistics(Group& model, const std::vector<FittedStatistic>& statistics,
                           int64_t gauges);
/// `rho_map(month, map_y, map_x)`.
void add_density_map(Group& model, const Grid& grid, std::vector<float> map);

/// None if the group belongs to another kind of model.
[[nodiscard]] std::optional<RaincellFit> read_raincell_fit(const Group& model);

}  // namespace ombros
