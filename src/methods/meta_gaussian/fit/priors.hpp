#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/parameters.hpp"

namespace ombros::meta_gaussian {

struct Bounds {
  double low = 0;
  double high = 0;  ///< equal to `low` for a fixed parameter
};
/// In the order of kParameters; empty where the default holds.
using GivenBounds = std::array<std::optional<Bounds>, kParameters.size()>;

/// Independent priors between bounds. They are flat, except that those of a1, c and d are flat in
/// the logarithm unless they are the paper's.
///
/// Chains move in coordinates, one for each free parameter, in which the posterior is nearly
/// normal. A coordinate is the value, or its logarithm for a scale. It is stretched near the bounds
/// so that these lie infinitely far away; unlike a logit, this leaves narrow ridges straight. That
/// of a range is then sheared, because gauges measure (h / c)^(2 gamma) at their usual distance h
/// far better than c, and likewise in time. Buckets measure z and its slope at a usual rate far
/// better than a0 and a1, so there these take their places.
class Priors {
 public:
  Priors(const Event& event, Variant variant, bool is_paper, const GivenBounds& given);

  [[nodiscard]] const Bounds& bounds(size_t parameter) const { return bounds_[parameter]; }
  /// For each coordinate, its place in kParameters.
  [[nodiscard]] const std::vector<size_t>& free() const { return free_; }
  [[nodiscard]] std::optional<size_t> coordinate_of(double Parameters::*member) const;
  /// The coordinate of the direction, if it may go all the way round.
  [[nodiscard]] std::optional<size_t> circular_coordinate() const { return circular_; }
  /// Before stretching and shearing.
  [[nodiscard]] Bounds coordinate_bounds(size_t coordinate) const;

  [[nodiscard]] Parameters parameters_at(std::span<const double> position) const;
  /// Of the coordinates, up to a constant.
  [[nodiscard]] double log_density(std::span<const double> position) const;
  /// A position that is plausible for the event, and far more widely spread than a posterior.
  [[nodiscard]] std::vector<double> dispersed_start(const Event& event, Random& random) const;

 private:
  struct Shear {
    size_t range;  ///< both are coordinates
    size_t smoothness;
    double log_usual_lag;
  };
  [[nodiscard]] std::vector<double> unsheared(std::span<const double> position) const;
  /// What the coordinates of a0 and a1 have beyond their plain values.
  [[nodiscard]] double a0_shear(std::span<const double> plain) const;
  [[nodiscard]] double a1_shear(std::span<const double> plain) const;
  [[nodiscard]] double unstretched(size_t coordinate, double position) const;

  std::array<Bounds, kParameters.size()> bounds_;
  std::vector<size_t> free_;
  std::optional<size_t> circular_;
  std::vector<Shear> shears_;
  /// Set where a0, a1 and a2, the first three coordinates, are sheared.
  std::optional<double> log_usual_rate_;
  bool is_paper_;
};

/// The angle that equals `degrees` and lies within half a turn of `centre`.
[[nodiscard]] double nearest_angle(double degrees, double centre);

}  // namespace ombros::meta_gaussian
