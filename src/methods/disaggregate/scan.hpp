#pragma once

// The hot loops of the search for an analogue.

#include <array>
#include <cstdint>
#include <span>

namespace ombros::disaggregate {

/// The candidates of one search.
inline constexpr int32_t kScanned = 512;

/// One feature's share of the distances: (weight (values[i] - wanted))^2.
struct ScanTerm {
  const float* values;  ///< kScanned of them
  float wanted;
  float weight;
};

/// For each candidate, the bits of its distance with its index in the lowest ones. Keys are all
/// different, and rise with the distance.
using ScanKeys = std::array<int32_t, kScanned>;

void scan_candidates(std::span<const ScanTerm> terms, ScanKeys& keys);

/// The least key above `after`; the least of all for -1.
[[nodiscard]] int32_t next_key(const ScanKeys& keys, int32_t after);

[[nodiscard]] constexpr int32_t candidate_of(int32_t key) { return key % kScanned; }

}  // namespace ombros::disaggregate
