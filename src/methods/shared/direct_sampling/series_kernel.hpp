#pragma once

// The vector loops of the series scan. All arithmetic is on integers, so every instruction set
// gives the same result.

#include <cstdint>
#include <span>

namespace ombros::direct_sampling {

/// Candidates are scanned in whole batches, whatever the width of the vectors.
inline constexpr int64_t kBatch = 128;
/// Keys are a permutation of 0 to kKeys - 1.
inline constexpr int kKeys = 1 << 15;

/// One neighbour: candidate c has the code `codes[c]` where the simulation has `code`.
struct Term {
  const int16_t* codes = nullptr;
  int16_t code = 0;
};

/// One variable's pattern. Its score is ((sum of distances) << shift) * factor / 2^16.
struct Pattern {
  std::span<const Term> terms;
  bool categorical = false;
  uint16_t most = 0;  ///< the largest sum without a gap
  int shift = 0;
  uint16_t factor = 0;
  uint16_t most_acceptable = 0;  ///< the largest sum whose score is acceptable
};

/// The scan for one simulated day. Arrays are indexed by candidate.
struct Scan {
  std::span<const Pattern> patterns;  ///< the cheap and the selective ones first
  /// The random order of the scan is that of ((keys + key_shift) mod kKeys) * delays / 2^15, and
  /// the scanned share is where that is below `share`. A delay of 0 marks what is no candidate.
  const uint16_t* keys = nullptr;
  const uint16_t* delays = nullptr;
  uint16_t key_shift = 0;
  uint16_t share = 0;
  uint16_t acceptable = 0;  ///< lower scores are raised to it; at least 2
};

/// The best candidate so far: the lowest score, which is the largest over its patterns, and of
/// equal ones the first in the random order.
struct Pick {
  uint16_t score = 0x7FFF;  ///< above any score without a gap
  uint16_t turn = 0;
  int64_t candidate = -1;
};

/// Scans the candidates from `first` up to `end`, which are multiples of kBatch.
void scan_candidates(const Scan& scan, int64_t first, int64_t end, Pick& best);

}  // namespace ombros::direct_sampling
