#include "methods/ds_fields/weather/weather_types.hpp"

#include <algorithm>

#include "statistics/sample.hpp"

namespace ombros::ds_fields {
namespace {

int wetter_side(const Summary& field) {
  const auto [left, right] = field.side_mean_mm;
  return std::isnan(left) || right > left ? 1 : 0;
}

}  // namespace

WeatherTypes::WeatherTypes(std::span<const Summary> training, std::span<const double> quantiles,
                           float dry_mm)
    : dry_mm_(dry_mm) {
  std::array<std::vector<double>, 2> means_mm;
  for (const Summary& field : training) {
    const int side = wetter_side(field);
    if (field.mean_mm > dry_mm) means_mm[side].push_back(field.side_mean_mm[side]);
  }
  for (const int side : {0, 1}) {
    for (const double level : quantiles)
      limits_mm_[side].push_back(quantile(means_mm[side], level));
  }
}

int WeatherTypes::of(const Summary& field) const {
  if (field.mean_mm <= dry_mm_) return kDry;
  const int side = wetter_side(field);
  const auto strength = std::ranges::count_if(
      limits_mm_[side], [&](double limit) { return field.side_mean_mm[side] > limit; });
  return 1 + 2 * static_cast<int>(strength) + side;
}

std::vector<std::string> WeatherTypes::names(size_t limits, bool own_line) {
  const std::array<std::string, 3> usual{"weak", "moderate", "strong"};
  std::vector<std::string> names{"dry"};
  for (size_t i = 0; i <= limits; ++i) {
    const std::string strength = limits == 2 ? usual[i] : "wet" + std::to_string(i + 1);
    names.push_back(strength + (own_line ? "_left" : "_nw"));
    names.push_back(strength + (own_line ? "_right" : "_se"));
  }
  return names;
}

}  // namespace ombros::ds_fields
