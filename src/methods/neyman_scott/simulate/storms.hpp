#pragma once

// The storms and their cells. A storm is keyed by its member, its month of a year and its number
// in that month, so any stretch of time can be made alone and the output step changes nothing.

#include <optional>

#include "core/random.hpp"
#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/simulate/kernels.hpp"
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
  int month = 0;  ///< whose parameters it has
  double start_h = 0;
  double cutoff_h = 0;  ///< where a dry month begins and ends its rain; else infinite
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
  double start_h = 0;  ///< since 1970
  double end_h = 0;
  float log_draw = 0;  ///< of the exponential variable behind its intensity
  int month = 0;
};

class StormSource {
 public:
  /// The model outlives the source.
  StormSource(const Model& model, const Region& region, uint64_t seed);

  /// No cell rains later than this after its storm: the draws have 32 bits, so the bound is exact.
  [[nodiscard]] double reach_h() const { return reach_h_; }
  /// The density at which cells are drawn, before they are thinned to each place's own.
  [[nodiscard]] double peak_density(int month) const { return peak_density_[month]; }
  [[nodiscard]] double cells_per_storm(int month) const;

  /// The storms of the calendar month that holds an instant, by their start, and that month's end.
  [[nodiscard]] std::vector<Storm> storms_around(Seconds instant, int64_t realization,
                                                 Seconds& month_end) const;
  /// Replaces `cells` with those of a storm that can reach the region.
  void draw_cells(const Storm& storm, int64_t realization, std::vector<CellDraw>& cells) const;
  /// The thinning of activation by centre; true otherwise.
  [[nodiscard]] bool exists(const Storm& storm, const Disc& disc) const;
  [[nodiscard]] RainCell timed(const Storm& storm, const CellDraw& draw) const;

 private:
  enum class Zone : int8_t { inside, side, corner };
  void draw_zone(Zone zone, int64_t count, double gamma, Random& random,
                 std::vector<CellDraw>& cells) const;

  const Model& model_;
  Region region_;
  uint64_t seed_;
  double reach_h_ = 0;
  Monthly peak_density_{};
  std::vector<CentreDensity> centre_densities_;  ///< by month, with activation by centre
};

}  // namespace ombros::neyman_scott
