#pragma once

// How cells with exponential radii cover places.

#include <span>
#include <vector>

#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

/// The chance that a cell over one place also covers another at the distance d (Cowpertwait 1995):
///     2 / pi * integral over 0 < y < pi / 2 of (1 + z / cos y) exp(-z / cos y),  z = gamma d / 2
[[nodiscard]] double overlap(double gamma_distance);

/// The paper's field of the density of cell centres: its nodes' values, weighted by their inverse
/// square distance.
class CentreDensity {
 public:
  /// From the sites that are nodes.
  CentreDensity(std::span<const GroundPoint> gauges, std::span<const Site> sites);

  [[nodiscard]] double at(double x_km, double y_km) const;
  /// For each node, the cells that a unit density there puts on a place: a row of the paper's A.
  [[nodiscard]] std::vector<double> influence_km2(const GroundPoint& place, double gamma) const;
  /// The cells that a storm puts on a place.
  [[nodiscard]] double nu(const GroundPoint& place, double gamma) const;

 private:
  [[nodiscard]] double weight(size_t node, double x_km, double y_km) const;

  std::vector<GroundPoint> nodes_;
  std::vector<double> rho_;
};

}  // namespace ombros::neyman_scott
