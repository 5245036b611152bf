#pragma once

// The storms and their cells. A storm is keyed by its member, its month of a year and its number
// in that month, so any stretch of time can be made alone and the output step changes nothing.

#include <optional>

#include "core/random.hpp"
#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/simulate/kernels.hpp"
#include "methods/neyman_scott/simulate/wetness.hpp"
#include "methods/neyman_scott/theory/geometry.hpp"

namespace ombros::neyman_scott {

/// The paper's inner region: a rectangle around every node and every simulated place.
struct Region {
  double west_km = 0;
  double south_km = 0;
  double width_km = 0;
  double height_km = 0;

  [[nodiscard]] static Region around(std::span<const GroundPoint> points);
  /// The cells of unit density that reach it: those inside, and the paper's eq. A9.
  [[nodiscard]] double reached_km2(double gamma) const {
    return width_km * height_km + (2 * gamma * (width_km + height_km) + 8) / (gamma * gamma);
  }
};

struct Storm {
  int64_t slot = 0;  ///< months since the year 0
  int64_t number = 0;
  int layer = 0;  ///< whose parameters it has
  double start_h = 0;
  double cutoff_h = 0;    ///< where a dry month begins and ends its rain; else infinite
  float gain = 1;         ///< on its intensities, from the month's wetness
  float lag_h_per_x = 0;  ///< its direction over its speed; both are 0 if it does not move
  float lag_h_per_y = 0;
};

/// A cell before its time is worked out, since most cells miss a set of stations.
struct CellDraw {
  Disc disc;
  uint32_t delay = 0;  ///< uniform bits
  uint32_t duration = 0;
  uint32_t intensity = 0;
};

struct RainCell {
  Disc disc;
  double start_h = 0;  ///< since 1970, at the place that it reaches first
  double end_h = 0;    ///< at the place that it leaves last
  float log_draw = 0;  ///< of the exponential variable behind its intensity
  int layer = 0;
  float gain = 1;
  bool moves = false;
  Passage passage;
};

class StormSource {
 public:
  /// The model outlives the source.
  StormSource(const Model& model, const Region& region, uint64_t seed);

  /// No cell rains later than this after its storm: the draws have 32 bits, so the bound is exact.
  [[nodiscard]] double reach_h() const { return reach_h_; }
  /// The density at which cells are drawn, before they are thinned to each place's own.
  [[nodiscard]] double peak_density(int layer) const { return peak_density_[layer]; }
  [[nodiscard]] double cells_per_storm(int layer) const;

  /// The storms of the calendar month that holds an instant, by their start, and that month's end.
  [[nodiscard]] std::vector<Storm> storms_around(Seconds instant, int64_t realization,
                                                 Wetness& wetness, Seconds& month_end) const;
  /// Replaces `cells` with those of a storm that can reach the region.
  void draw_cells(const Storm& storm, int64_t realization, std::vector<CellDraw>& cells) const;
  /// The thinning of activation by centre; true otherwise.
  [[nodiscard]] bool exists(const Storm& storm, const Disc& disc) const;
  [[nodiscard]] RainCell timed(const Storm& storm, const CellDraw& draw) const;

 private:
  enum class Zone : int8_t { inside, side, corner };
  void add_storms(int type, const Span& month, int64_t realization, double wetness,
                  std::vector<Storm>& storms) const;
  /// Stretches a cell's time over its passage across the region.
  void set_moving(const Storm& storm, RainCell& cell) const;
  void draw_zone(Zone zone, int64_t count, double gamma, Random& random,
                 std::vector<CellDraw>& cells) const;

  const Model& model_;
  Region region_;
  uint64_t seed_;
  double reach_h_ = 0;
  std::vector<double> peak_density_;             ///< by layer
  std::vector<CentreDensity> centre_densities_;  ///< by layer, with activation by centre
};

}  // namespace ombros::neyman_scott
