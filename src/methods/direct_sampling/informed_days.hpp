#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

#include "methods/direct_sampling/neighbourhood.hpp"

namespace ombros::direct_sampling {

/// Lags in days, the closest first.
struct Lags {
  std::array<int, kMostNeighbours> values{};
  int count = 0;
};

/// Which days of a stretch of the simulation have a value: a bit for each.
class InformedDays {
 public:
  void reset(int64_t days) { words_.assign(days / 64 + 2, 0); }
  void add(int64_t day) { words_[day / 64] |= uint64_t{1} << (day % 64); }
  [[nodiscard]] bool has(int64_t day) const { return (words_[day / 64] >> (day % 64) & 1U) != 0; }

  /// The closest informed days, `day` itself included; of two as close, the earlier first. All
  /// days within the radius must lie in the stretch.
  void find_closest(int64_t day, int radius, int most, Lags& lags) const {
    lags.count = 0;
    if (has(day)) lags.values[lags.count++] = 0;
    if (lags.count == most) return;
    Distances before;  // NOLINT(*-member-init): hot, and only what is filled is read
    Distances after;   // NOLINT(*-member-init)
    const int found =
        collect_before(day, radius, most, before) + collect_after(day, radius, most, after);
    const int count = std::min(most, lags.count + found);
    for (int i = 0, j = 0; lags.count < count;) {
      const bool is_before = before[i] <= after[j];
      lags.values[lags.count++] = is_before ? -before[i] : after[j];
      i += static_cast<int>(is_before);
      j += static_cast<int>(!is_before);
    }
  }

 private:
  using Distances = std::array<int, kMostNeighbours + 1>;  ///< rising, closed by kNone
  static constexpr int kNone = std::numeric_limits<int>::max();

  int collect_after(int64_t day, int radius, int most, Distances& distances) const {
    int count = 0;
    uint64_t bits = words_[day / 64] & (~uint64_t{1} << (day % 64));
    for (int64_t word = day / 64; count < most; bits &= bits - 1) {
      while (bits == 0 && word < (day + radius) / 64) bits = words_[++word];
      const auto distance = static_cast<int>(word * 64 + std::countr_zero(bits) - day);
      if (bits == 0 || distance > radius) break;
      distances[count++] = distance;
    }
    distances[count] = kNone;
    return count;
  }

  int collect_before(int64_t day, int radius, int most, Distances& distances) const {
    int count = 0;
    uint64_t bits = words_[day / 64] & ((uint64_t{1} << (day % 64)) - 1);
    for (int64_t word = day / 64; count < most;) {
      while (bits == 0 && word > (day - radius) / 64) bits = words_[--word];
      const int bit = 63 - std::countl_zero(bits);
      const auto distance = static_cast<int>(day - word * 64 - bit);
      if (bits == 0 || distance > radius) break;
      distances[count++] = distance;
      bits ^= uint64_t{1} << bit;
    }
    distances[count] = kNone;
    return count;
  }

  std::vector<uint64_t> words_;
};

}  // namespace ombros::direct_sampling
