#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace ombros {

/// A stream of random numbers that depends on its key alone: never on the rank, the thread, or
/// what other streams have drawn. Making one is as cheap as drawing four numbers.
///
/// The generator is Philox4x64-10 (Salmon et al. 2011), with (seed, purpose) as its key and
/// (position, realization, place, subplace) as its counter. The distributions are the project's
/// own, because those of the standard library differ between platforms.
class Random {
 public:
  Random(uint64_t seed, std::string_view purpose, int64_t realization = 0, int64_t place = 0,
         int64_t subplace = 0)
      : key_{seed, hash(purpose)},
        counter_{0, static_cast<uint64_t>(realization), static_cast<uint64_t>(place),
                 static_cast<uint64_t>(subplace)} {}

  /// 64 random bits.
  uint64_t bits() {
    if (unused_ == 0) refill();
    return block_[--unused_];
  }

  /// Uniform on (0, 1), never at an end.
  double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Uniform on 0 to count - 1, with a bias below count / 2^64.
  int64_t below(int64_t count) {
    return static_cast<int64_t>((static_cast<__uint128_t>(bits()) * count) >> 64U);
  }

  double exponential();        ///< mean 1
  double normal();             ///< mean 0, variance 1
  double gamma(double shape);  ///< scale 1, shape > 0
  int64_t poisson(double mean);

  template <typename T>
  void shuffle(std::span<T> values) {
    for (auto i = std::ssize(values) - 1; i > 0; --i) std::swap(values[i], values[below(i + 1)]);
  }

  /// A stream can be saved and carried on, as a chain does between rounds.
  void serialize(auto& archive) { archive(key_, counter_, block_, unused_, spare_, has_spare_); }

 private:
  /// FNV-1a.
  static constexpr uint64_t hash(std::string_view text) {
    uint64_t value = 0xcbf29ce484222325;
    for (const char c : text) value = (value ^ static_cast<unsigned char>(c)) * 0x100000001b3;
    return value;
  }
  void refill();

  std::array<uint64_t, 2> key_;
  std::array<uint64_t, 4> counter_;
  std::array<uint64_t, 4> block_{};
  int unused_ = 0;
  double spare_ = 0;  ///< the second normal of a pair
  bool has_spare_ = false;
};

}  // namespace ombros
