#pragma once

// Made-up records, and runs of ds-series on them.

#include <numbers>

#include "core/random.hpp"
#include "experiment/keys/settings.hpp"
#include "methods/ds_series/ds_series.hpp"
#include "methods/in_memory.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_series {

inline constexpr int kYears = 24;
inline constexpr int kDays = 8766;
inline constexpr const char* kQuick = "options: {calibrate: false, tail: record}\n";

/// Gauges of one seed share their weather, and `own_share` of the variance is each one's own.
inline std::vector<float> made_up_rain(uint64_t seed = 1, int gauge = 0, double own_share = 0) {
  Random random(seed, "record");
  Random own(seed, "gauge", gauge);
  std::vector<float> rain_mm(kDays);
  double state = 0;
  for (int t = 0; t < kDays; ++t) {
    state = 0.6 * state + 0.8 * random.normal();
    const double local = std::sqrt(1 - own_share) * state + std::sqrt(own_share) * own.normal();
    const double lift = local - 0.4 + 0.4 * std::cos(2 * std::numbers::pi * t / 365.25);
    rain_mm[t] = lift > 0 ? static_cast<float>(std::ceil(60 * std::pow(lift, 1.6)) / 10) : 0;
  }
  return rain_mm;
}

inline SeriesTable daily(std::vector<float> values, const std::string& start = "1981-01-01") {
  return {{test::at(start), kDay, std::ssize(values)}, {{"gauge", std::move(values)}}};
}

using Inputs = std::map<std::string, decltype(Input::data)>;

inline Experiment experiment_with(const std::string& yaml, const Inputs& inputs) {
  Experiment experiment = read_settings(test::yaml(yaml), entry());
  for (const auto& [key, data] : inputs) experiment.inputs[key] = {key + ".csv", data};
  return experiment;
}

inline MemoryEnsemble run(const std::string& yaml, const Inputs& inputs) {
  return run_in_memory(entry(), experiment_with(yaml, inputs));
}

/// One member at one place.
inline std::vector<double> member(const MemoryEnsemble& ensemble, int64_t index,
                                  int64_t place = 0) {
  const std::vector<float> all = ensemble.member_mm(index);
  const int64_t places = place_count(ensemble.layout.places);
  std::vector<double> rain_mm(ensemble.layout.time.count);
  for (int64_t t = 0; t < std::ssize(rain_mm); ++t) rain_mm[t] = all[t * places + place];
  return rain_mm;
}

}  // namespace ombros::ds_series
