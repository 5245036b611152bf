#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::direct_sampling {

/// Consecutive days that are copied together.
struct Patch {
  int32_t first = 0;
  int32_t days = 1;

  /// How far a lag from the first day lies outside it.
  [[nodiscard]] int distance(int lag) const { return std::max({-lag, lag - days + 1, 0}); }
};

/// Lags in days, the closest first.
struct Lags {
  std::array<int, kMostNeighbours> values{};
  int count = 0;
};

/// Which days of a stretch of the simulation have a value.
///
/// They are held twice, forwards and backwards, in every second bit. Read from a day outwards and
/// laid over one another, the two give the lags -1, +1, -2, +2, ... as consecutive bits.
class InformedDays {
 public:
  void reset(int64_t days) {
    last_day_ = days - 1;
    forwards_.assign(days / kDaysPerWord + 3, 0);
    backwards_ = forwards_;
  }

  void add(int64_t day) {
    set(forwards_, day);
    set(backwards_, last_day_ - day);
  }

  [[nodiscard]] bool has(int64_t day) const { return (read(forwards_, day) & 1U) != 0; }

  /// The closest informed days to a patch, as lags from its first day: its own, then outwards from
  /// its ends; of two as close, the earlier first. All days within the radius must lie in the
  /// stretch.
  void find_closest(const Patch& patch, int radius, int most, Lags& lags) const {
    int count = 0;
    for (int lag = 0; lag < patch.days && count < most; ++lag) {
      if (has(patch.first + lag)) lags.values[count++] = lag;
    }
    const int last = patch.days - 1;
    for (int nearest = 1; nearest <= radius && count < most; nearest += kDaysPerWord) {
      uint64_t bits = read(backwards_, last_day_ - patch.first + nearest) |
                      read(forwards_, patch.first + last + nearest) << 1U;
      if (const int inside = radius - nearest + 1; inside < kDaysPerWord) {
        bits &= (uint64_t{1} << (2 * inside)) - 1;
      }
      for (; bits != 0 && count < most; bits &= bits - 1) {
        const int bit = std::countr_zero(bits);
        lags.values[count++] = (nearest + bit / 2) * (bit % 2 * 2 - 1) + bit % 2 * last;
      }
    }
    lags.count = count;
  }

 private:
  static constexpr int kDaysPerWord = 32;

  static void set(std::vector<uint64_t>& words, uint64_t day) {
    words[day / kDaysPerWord] |= uint64_t{1} << (2 * (day % kDaysPerWord));
  }

  /// The 32 days from `day` on.
  static uint64_t read(const std::vector<uint64_t>& words, uint64_t day) {
    const uint64_t shift = 2 * (day % kDaysPerWord);
    return words[day / kDaysPerWord] >> shift | words[day / kDaysPerWord + 1] << 1U << (63 - shift);
  }

  int64_t last_day_ = 0;
  std::vector<uint64_t> forwards_;
  std::vector<uint64_t> backwards_;
};

}  // namespace ombros::direct_sampling
