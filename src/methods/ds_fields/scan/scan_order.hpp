#pragma once

#include <cstdint>

#include "methods/ds_fields/scan/tiles.hpp"

namespace ombros::ds_fields {

/// When a random scan reaches each candidate: at a time t that is uniform on [0, 1), and hashed
/// from a key.
///
/// A tile's earliest time is drawn first, as the least of 32, and its other times are uniform
/// beyond that, which is the same law. Once there is a match, most tiles are too late unseen.
/// Times are held as the earliness (1 - t)^32, which is uniform for a tile and so needs no root.
class ScanOrder {
 public:
  /// The steps of `mix`, a hash found by Chris Wellons's prospector.
  static constexpr int kOuterShift = 16;
  static constexpr int kInnerShift = 15;
  static constexpr uint32_t kFirstFactor = 0x7FEB352D;
  static constexpr uint32_t kSecondFactor = 0x846CA68B;
  static constexpr int32_t kLastDraw = INT32_MAX;

  explicit ScanOrder(uint32_t key) : key_(key) {}

  [[nodiscard]] uint32_t key() const { return key_; }
  /// Uniform from 0 to kLastDraw. The scan reaches tiles in the order of their draws.
  [[nodiscard]] int32_t draw(uint32_t tile) const {
    return static_cast<int32_t>(mix(tile + key_) >> 1U);
  }

  /// Of 24 bits. It orders the candidates of a tile, and is 0 for the first.
  static uint32_t delay(int32_t draw, int lane) {
    const uint32_t bits = mix(draw + (lane + 1U) * 0x9E3779B9U) >> 8U;
    return bits & -static_cast<uint32_t>(lane != (draw & (kTileCells - 1)));
  }
  static double earliness(int32_t draw, uint32_t delay) {
    return (1 - draw * 0x1p-31) * power_32(1 - static_cast<int32_t>(delay) * 0x1p-24);
  }
  static double earliness_at(double time) { return power_32(1 - time); }
  /// No tile with a higher draw has a candidate that is this early.
  static int32_t last_draw(double earliness) {
    const double draw = (1 - earliness) * 0x1p31 + 1;
    return draw < kLastDraw ? static_cast<int32_t>(draw) : kLastDraw;
  }

 private:
  static uint32_t mix(uint32_t x) {
    x = (x ^ (x >> kOuterShift)) * kFirstFactor;
    x = (x ^ (x >> kInnerShift)) * kSecondFactor;
    return x ^ (x >> kOuterShift);
  }
  static double power_32(double x) {
    for (int power = 1; power < kTileCells; power *= 2) x *= x;
    return x;
  }

  uint32_t key_;
};

}  // namespace ombros::ds_fields
