#pragma once

#include <algorithm>
#include <optional>

#include "methods/ds_fields/scan/pattern.hpp"

namespace ombros::ds_fields {

/// Rain codes cut to 8 bits, in the layout of their TiledImages: half the memory, and twice the
/// candidates in a vector.
///
/// A sketch is the code's eighth, modulo 256, with each class a third of the circle further on.
/// Two codes of one class that are s apart on that circle differ by at least 8 s - 7.
class Sketches {
 public:
  Sketches() = default;
  explicit Sketches(const TiledImages& rain) : values_(rain.all().size()) {
    std::ranges::transform(rain.all(), values_.begin(), of);
  }

  [[nodiscard]] static uint8_t of(Code code) {
    return static_cast<uint8_t>(code / 8 + 85 * (code >> kAmountBits));
  }
  /// What a candidate's sketches add up to at most, if its codes add up to at most `limit` over so
  /// many neighbours. None if 8 bits cannot tell.
  [[nodiscard]] static std::optional<uint8_t> limit_for(int limit, int neighbours) {
    const int most = (limit + 7 * neighbours) / 8;
    return most < 0xFF ? std::optional(static_cast<uint8_t>(most)) : std::nullopt;
  }

  [[nodiscard]] const uint8_t* start_of(uint32_t tile) const {
    return values_.data() + size_t{tile} * kTileCells;
  }

 private:
  AlignedVector<uint8_t> values_;
};

}  // namespace ombros::ds_fields
