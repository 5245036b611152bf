#pragma once

// Levels, and how far the truth may lie from them.

#include <span>
#include <vector>

#include "report/levels/pools.hpp"

namespace ombros::report {

/// A depth in mm with two 90 % bands. All are NaN where the simulated years are too few.
struct Level {
  double depth = kUnknown;
  double low = kUnknown;  ///< for the true level, given the length of the record
  double high = kUnknown;
  double sampling_low = kUnknown;  ///< for the model's own level, given the years simulated
  double sampling_high = kUnknown;
};

/// A level is given if the simulated years reach it at least this often.
inline constexpr double kFewestExceedances = 5;
/// Independent events cannot come much more often than once in so many of their durations.
inline constexpr double kFewestDurationsApart = 3;

/// A level for each return period. The model was learnt from `record_years` of observations; with
/// 0 it is taken as true, and the two bands are one.
[[nodiscard]] std::vector<Level> levels_of(const ExtremeSample& sample, const LevelRow& row,
                                           std::span<const double> return_periods,
                                           double record_years);

/// The mean of yearly values in time order, with the same two bands.
[[nodiscard]] Level mean_level(std::span<const double> yearly_mm, double record_years);

}  // namespace ombros::report
