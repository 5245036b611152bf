#pragma once

#include "methods/experiment.hpp"
#include "methods/neyman_scott/simulate/storms.hpp"
#include "methods/shared/places.hpp"

namespace ombros::neyman_scott {

/// One cell's intensity at the stored places.
struct Footprint {
  /// Consecutive stored places.
  struct Stretch {
    size_t first = 0;
    size_t count = 0;
  };
  std::vector<Stretch> stretches;
  std::vector<float>
      mm_h;  ///< by stored place or point of a catchment, and padded; only the stretches are set
};

/// The places of a run with their parameters, laid out for the kernels.
class SimulatedPlaces {
 public:
  /// `elevation` may be null.
  SimulatedPlaces(const Model& model, const OutputPlaces& places, const Field* elevation,
                  const StormSource& source, const Region& region, Warnings& warnings);

  /// The rectangle around a model's nodes and the places.
  [[nodiscard]] static Region region_of(const Model& model, const Places& places);

  [[nodiscard]] size_t stored_places() const { return stored_places_; }
  [[nodiscard]] Footprint new_footprint() const;

  /// The model of one site, whose cells all rain there, needs none of the geometry below.
  [[nodiscard]] bool is_one_site() const { return is_one_site_; }
  [[nodiscard]] float site_intensity_mm_h(const RainCell& cell) const {
    return cell.gain * scale_[cell.layer][0] * std::exp(cell.log_draw * exponent_[cell.layer][0]);
  }

  /// A quick test that is false for most cells that wet nothing.
  [[nodiscard]] bool may_wet(const Disc& disc, int layer) const;
  void find_footprint(const RainCell& cell, Footprint& footprint) const;
  /// Adds the rain of a moving storm's cell. The footprint is room to work in.
  void add_moving(const RainCell& cell, const Steps& steps, Footprint& footprint) const;
  [[nodiscard]] double bytes() const {
    return sizeof(float) * static_cast<double>(x_.size() * (2 + 3 * scale_.size()));
  }

 private:
  /// The points of one catchment, by row.
  struct Area {
    size_t first = 0;
    size_t count = 0;
    float west = 0;
    float east = 0;
  };

  [[nodiscard]] PlaceArrays arrays(int layer, size_t first) const;
  void cover_grid(const RainCell& cell, Footprint& footprint) const;
  /// The points of a catchment in the rows that a disc reaches.
  [[nodiscard]] Footprint::Stretch rows_under(const Area& area, const Disc& disc) const;
  void add_moving_mean(const Area& area, const RainCell& cell, Steps steps, float* room) const;

  size_t stored_places_;
  bool is_one_site_;
  std::optional<Grid> grid_;  ///< in the region's km, if the store holds a grid
  std::vector<Area> areas_;
  std::vector<float> x_;
  std::vector<float> y_;
  std::vector<std::vector<float>> activity_;  ///< by layer
  std::vector<std::vector<float>> scale_;     ///< times its share, in a catchment
  std::vector<std::vector<float>> exponent_;
};

}  // namespace ombros::neyman_scott
