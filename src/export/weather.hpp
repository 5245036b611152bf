#pragma once

#include <vector>

#include "export/periods.hpp"
#include "export/place_map.hpp"

namespace ombros::exports {

/// A store's daily weather in the periods of an export. Longer periods follow each column's rule.
/// In shorter ones temperature and evaporation follow a DailyCycle, and other columns hold the
/// day's value.
class ExportedWeather {
 public:
  /// Warns of what has to be assumed. `--elevation` without a temperature or a grid is an
  /// InputError.
  ExportedWeather(const Ensemble& ensemble, const Periods& periods, const PlaceMap& map,
                  const Request& request, Warnings& warnings);

  /// Those of the store, and `temperature` as the mean of `tmin` and `tmax` if it has only these.
  [[nodiscard]] const std::vector<WeatherColumn>& columns() const { return columns_; }
  [[nodiscard]] const WeatherColumn* find(std::string_view name) const;

  /// One value for each of some periods of a member.
  [[nodiscard]] std::vector<float> read(const WeatherColumn& column, int64_t member,
                                        const TimeAxis::Slice& slice) const;

  /// Whether the column differs from cell to cell.
  [[nodiscard]] bool follows_elevation(const WeatherColumn& column) const;
  /// Turns what `read` gave into (period, place).
  [[nodiscard]] std::vector<float> at_places(const WeatherColumn& column,
                                             std::span<const float> values) const;

  /// The file of `--elevation`, if any.
  [[nodiscard]] const std::vector<std::filesystem::path>& files_read() const { return files_read_; }

 private:
  void prepare_cycle(const PlaceMap& map, Warnings& warnings);
  void read_heights(const PlaceMap& map, const Request& request, Warnings& warnings);
  [[nodiscard]] bool has_daily_range() const;
  [[nodiscard]] std::vector<float> read_days(const WeatherColumn& column, int64_t member,
                                             const TimeAxis::Slice& days) const;
  /// Half of each day's range of temperature.
  [[nodiscard]] std::vector<float> amplitudes_k(int64_t member, const TimeAxis::Slice& days) const;

  const Ensemble& ensemble_;
  const Periods& periods_;
  int64_t places_;
  std::vector<WeatherColumn> columns_;
  Point lon_lat_;                 ///< where the sun is reckoned
  std::vector<float> offsets_k_;  ///< of each cell's temperature; empty without `--elevation`
  std::vector<std::filesystem::path> files_read_;
};

}  // namespace ombros::exports
