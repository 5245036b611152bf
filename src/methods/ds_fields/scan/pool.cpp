#include "methods/ds_fields/scan/pool.hpp"

namespace ombros::ds_fields {
namespace {

/// The amount at a quantile, from the count of each.
Code amount_at(double quantile, const std::vector<int64_t>& counts) {
  int64_t total = 0;
  for (const int64_t count : counts) total += count;
  auto below = static_cast<int64_t>(quantile * static_cast<double>(total));
  for (Code amount = 0; amount < kAmountMask; ++amount) {
    below -= counts[amount];
    if (below < 0) return amount;
  }
  return kAmountMask;
}

}  // namespace

Pool::Pool(std::vector<Image> images, const Terrain& terrain, const FieldSetup& setup)
    : images_(std::move(images)),
      square_root_(setup.square_root),
      dry_mm_(setup.dry_mm),
      codes_(size(), terrain.rows(), terrain.columns()) {
  set_scale(terrain);
  const std::vector<int>& domain = terrain.domain();
  std::vector<int64_t> indices;
  indices.reserve(domain.size());
  for (const int cell : domain) {
    indices.push_back(codes_.index(cell / terrain.columns(), cell % terrain.columns()));
  }
  const auto for_each_value = [&](const auto& visit) {
    for (int i = 0; i < size(); ++i) {
      const float* values = images_[i]->data();
      Code* codes = codes_.image(i);
      for (size_t j = 0; j < domain.size(); ++j) {
        if (!std::isnan(values[domain[j]])) visit(values[domain[j]], codes[indices[j]]);
      }
    }
  };
  std::vector<int64_t> counts(kAmountMask + 1);
  for_each_value([&](float rain_mm, Code& code) { ++counts[code = amount(rain_mm)]; });
  highest_ordinary_ = amount_at(setup.extreme_quantile, counts);
  for_each_value([&](float rain_mm, Code& code) { code = with_class(code, rain_mm); });
  ranges_ = TileRanges(codes_);
  sketches_ = Sketches(codes_);
}

void Pool::set_scale(const Terrain& terrain) {
  float low = INFINITY;
  float high = -INFINITY;
  for (const Image& image : images_) {
    for (const int cell : terrain.domain()) {
      low = std::min(low, (*image)[cell]);  // passes over NaN
      high = std::max(high, (*image)[cell]);
    }
  }
  origin_ = scaled(low);
  // A pool of one value still needs a scale for the known cells.
  steps_per_unit_ = kAmountMask / std::max(scaled(high) - origin_, 1e-6F);
}

}  // namespace ombros::ds_fields
