#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "core/random.hpp"
#include "methods/meta_gaussian/parameters.hpp"

namespace ombros::meta_gaussian {

/// Points that are the same columns in every row, moved north: part of a grid, or one row of
/// scattered points.
struct Lattice {
  std::vector<Point> columns_m;
  std::vector<double> rows_m{0};

  [[nodiscard]] int64_t size() const { return std::ssize(columns_m) * std::ssize(rows_m); }
  [[nodiscard]] Point operator[](int64_t index) const {
    const Point& column = columns_m[index % std::ssize(columns_m)];
    return {column.x, column.y + rows_m[index / std::ssize(columns_m)]};
  }
};

/// Consecutive steps.
struct Steps {
  int64_t first = 0;
  int64_t count = 0;
};

/// Times in steps, evenly spaced. The first is a whole or a half step.
struct Instants {
  double first = 0;
  int64_t stride = 1;
  int64_t count = 0;

  [[nodiscard]] double operator[](int64_t i) const {
    return first + static_cast<double>(i * stride);
  }
};

/// A field with exactly the model's covariance, as a sum of plane waves
///     y(s, t) = sum of amplitude cos(w . (s - V t) + nu t + phase)
/// with (w, nu) drawn from its spectrum. It is Gaussian in the limit of many waves. Any point can
/// be computed without any other, so nothing is stored and nothing repeats at the edges.
class WaveField {
 public:
  /// `detail_m` is the distance at which the field will be looked at; it favours some waves and
  /// leaves the covariance as it is.
  WaveField(const Parameters& parameters, double step_s, double detail_m, int64_t waves,
            Random& random);

  /// The field as (step, row, column). Threads take the slices.
  [[nodiscard]] std::vector<float> at(const Lattice& lattice, const Steps& steps,
                                      Context& context) const;
  [[nodiscard]] std::vector<float> at_instants(const Lattice& lattice, const Instants& steps,
                                               Context& context) const;

 private:
  class Summation;

  std::vector<float> amplitudes_;  ///< all four are in whole batches
  std::vector<double> phases_turns_;
  std::vector<double> east_turns_m_;
  std::vector<double> north_turns_m_;
  std::vector<double> turns_per_step_;
};

}  // namespace ombros::meta_gaussian
