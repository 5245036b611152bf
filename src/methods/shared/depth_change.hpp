#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/shared/daily.hpp"
#include "schema/change_factors.hpp"

namespace ombros {

/// Change factors for a method that copies days: a rising map of each month's daily depths, which
/// moves the record's dry share, mean and variance as the factors ask. With the wet threshold w:
///     y = scale * (w + a (x - c)^b)   for x >= c,
/// where the cut c dries the lightest wet days, b sets the variance and a the mean. Where fewer
/// days are to be dry, dry ones turn lightly wet, those beside rain first, so that dry spells
/// shorten from their ends.
class DepthChange {
 public:
  /// The columns of the factors that it cannot meet, for change_factors_of().
  [[nodiscard]] static std::vector<std::string> unsupported() {
    return {"skewness", "autocorrelation"};
  }

  /// Warns of months whose factors lie beyond what such a map can do.
  DepthChange(const Daily& record_mm, const ChangeFactors& factors, double wet_from_mm,
              Warnings& warnings);

  /// `month` counts from 0. `is_beside_rain`: the day before or after reaches the wet threshold.
  /// `uniform` decides between days of equal depth.
  [[nodiscard]] float apply(float depth_mm, int month, bool is_beside_rain, double uniform) const;

 private:
  struct MonthMap {
    double scale = 1;
    bool only_scales = true;
    double cut_mm = 0;
    double dried_at_cut = 0;  ///< the share of the days exactly at the cut that turn dry
    std::array<double, 2>
        wetted{};            ///< the share of dry days that turn wet: away from, beside rain
    double light_mm = 0;     ///< what they get, before the map
    double trace_ratio = 1;  ///< on depths below the wet threshold
    double a = 1;
    double b = 1;
  };
  class MonthFit;

  float wet_from_mm_;
  std::array<MonthMap, 12> months_;
};

}  // namespace ombros
