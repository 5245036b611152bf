#pragma once

#include <memory>
#include <optional>

#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/theory/geometry.hpp"

namespace ombros::neyman_scott {

/// The density and the intensities of the cells at any place, from those at a model's nodes.
///
/// Kriging acts on the logarithms of the mean rain and of the density, since the mean is what
/// gauges measure best, and the intensity follows from the two. Density and shape stay within the
/// nodes' range; so the places that are asked for do not change the density that is drawn. With
/// activation by centre the density is the paper's field, and the intensity itself is interpolated.
class ParameterFields {
 public:
  /// For one of the model's types. Both outlive the fields. Kriging costs the cube of the number
  /// of gauges, so it is put off until a place needs it; the fields are therefore for one thread.
  ParameterFields(const Model& model, const StormType& months);

  /// By month. A node at this place with this name, or else any node there, gives its own values.
  /// With activation by centre, nu is left unknown between the nodes, where it takes an integral.
  [[nodiscard]] std::array<Site, kMonths> at(const Station& place) const;

  /// Site::rho alone, away from the nodes.
  [[nodiscard]] Monthly density_at(const Station& place) const;

  [[nodiscard]] bool uses_elevation() const;
  /// Whether an elevation lies so far beyond the gauges' that the fields level off before it.
  [[nodiscard]] bool is_beyond_gauges(double elevation_m) const;

 private:
  /// Twelve positive layers.
  class Quantity {
   public:
    Quantity(std::vector<GroundPoint> nodes, std::vector<std::vector<double>> layers,
             Interpolation interpolation);
    [[nodiscard]] Monthly at(const GroundPoint& point) const;
    [[nodiscard]] const Surfaces* with_elevation() const { return with_elevation_.get(); }
    [[nodiscard]] double clamped(int month, double value) const;

   private:
    [[nodiscard]] Monthly inverse_distance(const GroundPoint& point) const;

    std::vector<GroundPoint> nodes_;
    std::vector<std::vector<double>> layers_;
    Monthly lowest_{};
    Monthly highest_{};
    bool is_uniform_ = false;
    std::unique_ptr<Surfaces> flat_;            ///< null without kriging
    std::unique_ptr<Surfaces> with_elevation_;  ///< null unless elevation helps
  };

  [[nodiscard]] bool is_by_centre() const;
  [[nodiscard]] bool interpolates_mean() const;
  [[nodiscard]] Quantity quantity(double Site::*parameter) const;
  /// The intensity, times nu if `interpolates_mean`.
  [[nodiscard]] const Quantity& amounts() const;
  [[nodiscard]] const Quantity& counts() const;
  [[nodiscard]] const Quantity& shapes() const;
  /// Those of a node at the place; `is_node` is false in the months that have none.
  [[nodiscard]] std::array<Site, kMonths> at_node(const Station& place) const;

  const Model& model_;
  const StormType& months_;
  std::vector<GroundPoint> gauges_;
  mutable std::optional<Quantity> amounts_;
  mutable std::optional<Quantity> counts_;
  mutable std::optional<Quantity> shapes_;
  std::vector<CentreDensity> centre_densities_;  ///< by month, with activation by centre
};

/// NaN in a month without nodes.
[[nodiscard]] double median_at_nodes(const MonthModel& month, double Site::*parameter);

/// Fills in the sites that are not nodes.
void interpolate_other_gauges(Model& model);

}  // namespace ombros::neyman_scott
