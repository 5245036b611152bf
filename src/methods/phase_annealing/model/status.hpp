#pragma once

#include <array>
#include <cstdint>

namespace ombros::phase_annealing {

/// What was awkward about a step, as bits. The values are part of the store's layout.
enum Status : int32_t {
  kRadarDry = 1,
  kGaugesDry = 2,
  kFewWetGauges = 4,
  kDisagreement = 8,
  kSharedCell = 16,
  kGaugeOffGrid = 32,
  kGaugeMissing = 64,
  kNoGauges = 128,
  kRadarGaps = 256,
  kNoRadar = 512,
  kUniformRadar = 1024,
  kGaugeFaulty = 2048,
};

struct StatusText {
  Status bit;
  const char* name;     ///< for CF's flag_meanings
  const char* warning;  ///< about one accumulation; null if the reading of the inputs gave one
  bool is_ordinary;     ///< in an archive, and so no cause for a warning there
};

inline constexpr std::array<StatusText, 12> kStatusTexts{{
    {kRadarDry, "radar_dry", "the radar is dry, so any rain comes from the gauges alone", true},
    {kGaugesDry, "gauges_dry", "the gauges are dry, so any rain comes from the radar alone", true},
    {kFewWetGauges, "few_wet_gauges",
     "fewer than three gauges are wet, so depths lean on the radar's own", true},
    {kDisagreement, "disagreement",
     "radar and gauges disagree on where it rained most; check their clocks and positions, or try "
     "the option wind",
     false},
    {kSharedCell, "shared_cell", nullptr, true},
    {kGaugeOffGrid, "gauge_off_grid", nullptr, true},
    {kGaugeMissing, "gauge_missing", "a gauge has no value and is left out", true},
    {kNoGauges, "no_gauges", "no gauge has a value, so depths are the radar's own", false},
    {kRadarGaps, "radar_gaps",
     "radar cells are missing and are simulated from their surroundings and the gauges", false},
    {kNoRadar, "no_radar", "the radar is missing, so any rain comes from the gauges alone", false},
    {kUniformRadar, "uniform_radar", "the radar is the same everywhere and gives no pattern",
     false},
    {kGaugeFaulty, "gauge_faulty", nullptr, true},
}};

}  // namespace ombros::phase_annealing
