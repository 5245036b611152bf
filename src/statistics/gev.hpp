#pragma once

#include <span>

#include "core/tables.hpp"

namespace ombros {

/// The generalised extreme value distribution. At the Gumbel variate y = -ln(-ln F):
///     x = location + scale * (exp(shape * y) - 1) / shape
/// A shape above 0 is a heavy tail, and 0 is Gumbel's distribution.
struct Gev {
  double location = kUnknown;
  double scale = kUnknown;
  double shape = kUnknown;

  /// By L-moments (Hosking, Wallis and Wood 1985), from rising annual maxima. NaN if there are
  /// fewer than three, or if they are all equal.
  [[nodiscard]] static Gev fit(std::span<const double> maxima);

  /// The distribution of another shape that has the same first two L-moments.
  [[nodiscard]] Gev with_shape(double other) const;

  [[nodiscard]] double at_gumbel_variate(double y) const;
  /// The annual maximum that is passed once in `years`.
  [[nodiscard]] double level(double years) const;
};

}  // namespace ombros
