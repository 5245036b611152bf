// The functions for single methods, as wrappers of `run`.

#include <algorithm>
#include <array>

#include "api/datasets.hpp"

namespace ombros::api {
namespace {

/// Collects the inputs that are given.
class GivenInputs {
 public:
  GivenInputs& with(const char* key, const auto& value) {
    inputs_.emplace(key, value);
    return *this;
  }
  template <typename T>
  GivenInputs& with(const char* key, const std::optional<T>& value) {
    return value ? with(key, *value) : *this;
  }
  GivenInputs& with(const char* key, const std::vector<Station>& stations) {
    if (!stations.empty()) inputs_.emplace(key, stations);
    return *this;
  }

  [[nodiscard]] Ensemble numbers_from(const char* method, const Settings& settings) const;

 private:
  Inputs inputs_;
};

bool is_among_variables(const std::string& path) {
  constexpr std::array kElsewhere{kPrecipitation, "time", "realization", "x", "y", "elevation"};
  return std::ranges::count(kElsewhere, path) == 0 && !path.starts_with("observed/");
}

Ensemble GivenInputs::numbers_from(const char* method, const Settings& settings) const {
  Dataset dataset = run(method, inputs_, settings);
  const Outline outline = outline_of(dataset);
  Array& rain = dataset.arrays.at(kPrecipitation);
  Ensemble ensemble{.step_s = outline.time.step,
                    .members = rain.shape[1],
                    .rain_mm = std::move(std::get<std::vector<float>>(rain.values)),
                    .warnings = dataset.warnings};
  for (int64_t t = 0; t < outline.time.count; ++t) {
    ensemble.starts_s.push_back(outline.time.start_of(t));
  }
  if (const auto* grid = std::get_if<ombros::Grid>(&outline.places)) {
    ensemble.grid = {grid->x0, grid->y0, grid->dx, grid->dy, grid->nx, grid->ny};
  } else {
    for (const ombros::Station& station : std::get<Stations>(outline.places)) {
      ensemble.stations.push_back({station.id, station.x, station.y, station.elevation_m});
    }
  }
  for (const auto& entry : dataset.arrays) {
    if (!is_among_variables(entry.first)) continue;
    std::visit(
        [&]<typename T>(const std::vector<T>& values) {
          if constexpr (std::is_arithmetic_v<T>) {
            ensemble.variables[entry.first].assign(values.begin(), values.end());
          }
        },
        entry.second.values);
  }
  return ensemble;
}

}  // namespace

Ensemble ds_series(const DsSeriesInputs& inputs, const Settings& settings) {
  return GivenInputs()
      .with("rain", inputs.rain)
      .with("known", inputs.known)
      .with("covariates", inputs.covariates)
      .numbers_from("ds-series", settings);
}

Ensemble ds_fields(const DsFieldsInputs& inputs, const Settings& settings) {
  return GivenInputs()
      .with("rain", inputs.rain)
      .with("elevation", inputs.elevation)
      .with("weather", inputs.weather)
      .with("scenario", inputs.scenario)
      .with("known", inputs.known)
      .numbers_from("ds-fields", settings);
}

Ensemble neyman_scott(const NeymanScottInputs& inputs, const Settings& settings) {
  return GivenInputs()
      .with("rain", inputs.rain)
      .with("stations", inputs.stations)
      .with("hourly", inputs.hourly)
      .with("elevation", inputs.elevation)
      .with("targets", inputs.targets)
      .with("grid", inputs.grid)
      .numbers_from("neyman-scott", settings);
}

Ensemble meta_gaussian(const MetaGaussianInputs& inputs, const Settings& settings) {
  return GivenInputs()
      .with("rain", inputs.rain)
      .with("stations", inputs.stations)
      .with("targets", inputs.targets)
      .with("grid", inputs.grid)
      .numbers_from("meta-gaussian", settings);
}

Ensemble phase_annealing(const PhaseAnnealingInputs& inputs, const Settings& settings) {
  return GivenInputs()
      .with("radar", inputs.radar)
      .with("rain", inputs.rain)
      .with("stations", inputs.stations)
      .numbers_from("phase-annealing", settings);
}

}  // namespace ombros::api
