#pragma once

#include <array>
#include <span>
#include <vector>

#include "methods/ds_series/plan.hpp"

namespace ombros::ds_series {

/// Carries a day's rain from the gauges to other places, as a share of each one's normal:
///     rain(place) = normal(place) * sum of weight(g) * rain(g) / normal(g).
/// The normals are monthly means, kriged with elevation as far as that explains the gauges'. The
/// weights fall with distance, and reach zero at the seventh gauge (Franke and Nielson 1980).
class Interpolation {
 public:
  Interpolation(const Plan& plan, const OutputPlaces& places, Warnings& warnings);

  [[nodiscard]] int64_t places() const { return std::ssize(row_ends_); }
  /// `month` counts from 0.
  void apply(int month, std::span<const float> gauges_mm, std::span<float> places_mm) const;

  /// Of the weights for so many places.
  [[nodiscard]] static double memory_bytes(int64_t places);

 private:
  // A sparse matrix of (place, gauge) for each month, row by row.
  std::vector<int64_t> row_ends_;
  std::vector<int32_t> gauges_;
  std::array<std::vector<float>, 12> weights_;
};

/// What interpolation does, from each gauge of the training as the others give it.
struct Smoothing {
  double heavy_day_ratio = 1;  ///< of the mean of the wettest days, one a year
  double wet_day_ratio = 1;

  /// For a network.
  [[nodiscard]] static Smoothing of(const Plan& plan);
};

}  // namespace ombros::ds_series
