#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "methods/phase_annealing/model/field_model.hpp"

namespace ombros::phase_annealing {

/// The sums over the mask from which a field is scored.
struct Sums {
  double values = 0;    ///< of Z
  double squares = 0;   ///< of Z^2
  double products = 0;  ///< of Z times the reference
  double steps_x = 0;   ///< of the squared differences of neighbours in Y
  double steps_y = 0;
};

/// What one member must meet and resemble.
struct Target {
  /// `scores` is the reference field Z*, a value for each cell.
  Target(const FieldModel& field_model, std::span<const double> scores,
         std::vector<double> at_gauges);

  const FieldModel& model;
  std::vector<double> gauge_scores;
  Plane reference;  ///< Z* with mean 0 and variance 1 in the mask, and 0 outside it

  /// The sums of a field as it stands, without kriging.
  [[nodiscard]] Sums sums_of(const Plane& field) const;
  /// The sums of a field Y, by going over all its cells. Leaves Z in its place.
  Sums condition_and_sum(Plane& field, Context& context) const;

  /// Pearson's, with the reference (Yan et al. 2020, eq. 6).
  [[nodiscard]] double correlation(const Sums& sums) const {
    return sums.products * per_cell_ / deviation(sums);
  }

  /// A correlation is blind to the mean, the variance and the texture of a field, so the
  /// annealing would let them wander. This is the price of their distance from the model's.
  [[nodiscard]] double drift(const Sums& sums) const {
    constexpr double kMomentWeight = 10;
    constexpr double kTextureWeight = 1;
    const auto square = [](double value) { return value * value; };
    return kMomentWeight * (square(sums.values * per_cell_) + square(deviation(sums) - 1)) +
           kTextureWeight *
               (square(sums.steps_x * per_step_x_ - 1) + square(sums.steps_y * per_step_y_ - 1));
  }

  [[nodiscard]] double deviation(const Sums& sums) const {
    const double mean = sums.values * per_cell_;
    return std::sqrt(sums.squares * per_cell_ - mean * mean);
  }

 private:
  double per_cell_;
  double per_step_x_;
  double per_step_y_;
};

}  // namespace ombros::phase_annealing
