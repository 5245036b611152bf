#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "methods/ds_fields/scan/sketches.hpp"
#include "methods/ds_fields/scan/terrain.hpp"

namespace ombros::ds_fields {

/// A rain field in mm, NaN in its gaps.
using Image = std::shared_ptr<const std::vector<float>>;

/// The training images of one field, coded for the scan. An image may be there several times.
class Pool {
 public:
  /// Some image has a value in the domain.
  Pool(std::vector<Image> images, const Terrain& terrain, const FieldSetup& setup);

  [[nodiscard]] int size() const { return static_cast<int>(images_.size()); }
  [[nodiscard]] const TiledImages& codes() const { return codes_; }
  [[nodiscard]] const TileRanges& ranges() const { return ranges_; }
  [[nodiscard]] const Sketches& sketches() const { return sketches_; }
  [[nodiscard]] float rain_mm(const Candidate& source) const {
    return (*images_[source.image])[source.row * codes_.columns() + source.column];
  }
  /// The code of any amount; beyond the pool's range, that of its nearest end.
  [[nodiscard]] Code encode(float rain_mm) const { return with_class(amount(rain_mm), rain_mm); }

 private:
  [[nodiscard]] float scaled(float rain_mm) const {
    return square_root_ ? std::sqrt(std::max(rain_mm, 0.0F)) : rain_mm;
  }
  [[nodiscard]] Code amount(float rain_mm) const {
    const float steps = (scaled(rain_mm) - origin_) * steps_per_unit_ + 0.5F;
    return static_cast<Code>(std::clamp(steps, 0.0F, float{kAmountMask}));
  }
  [[nodiscard]] Code with_class(Code amount, float rain_mm) const {
    const unsigned kind = rain_mm <= dry_mm_ ? 0 : amount <= highest_ordinary_ ? 1 : 2;
    return amount | (kind << kAmountBits);
  }
  void set_scale(const Terrain& terrain);

  std::vector<Image> images_;
  bool square_root_;
  float dry_mm_;
  float origin_ = 0;
  float steps_per_unit_ = 0;
  Code highest_ordinary_ = 0;  ///< the last amount that is not extreme
  TiledImages codes_;
  TileRanges ranges_;
  Sketches sketches_;
};

}  // namespace ombros::ds_fields
