#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "methods/ds_fields/survey.hpp"

namespace ombros::ds_fields {

/// The weather types of Oriani et al. (2017), Table 1. Type 0 is a dry day. A wet day has the type
/// 1 + 2 * strength + side, where `side` is the wetter side of the split line and `strength`
/// counts the limits that this side's mean exceeds.
class WeatherTypes {
 public:
  static constexpr int kDry = 0;

  /// A side's limits are quantiles of its mean over the wet days on which it is the wetter.
  WeatherTypes(std::span<const Summary> training, std::span<const double> quantiles, float dry_mm);

  /// The field has a value somewhere.
  [[nodiscard]] int of(const Summary& field) const;
  /// NaN for a side that is never the wetter.
  [[nodiscard]] const std::array<std::vector<double>, 2>& limits_mm() const { return limits_mm_; }

  /// "dry", "weak_nw", "weak_se", ...; a line of the user's own has a left and a right.
  [[nodiscard]] static std::vector<std::string> names(size_t limits, bool own_line);

 private:
  float dry_mm_;
  std::array<std::vector<double>, 2> limits_mm_;
};

}  // namespace ombros::ds_fields
