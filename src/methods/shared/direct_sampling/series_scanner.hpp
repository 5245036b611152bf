#pragma once

#include <vector>

#include "methods/shared/direct_sampling/series_training.hpp"

namespace ombros::direct_sampling {

/// Finds the training day to copy for one pattern after another. It holds the random keys of
/// one simulation.
///
/// A random scan that stops at the first match picks the acceptable candidate with the lowest
/// random key, or the best one of the share. So the order of work is free: the season's
/// candidates are scanned as they lie in memory, and the season is widened only while that could
/// still win.
class SeriesScanner {
 public:
  SeriesScanner(const SeriesTraining& training, Random& random);

  /// The chosen candidate, or -1 if none in the share is free of gaps. With `whole`, the share is
  /// the whole record.
  int64_t find(std::span<const Pattern> patterns, int64_t day, bool whole, Random& random);
  /// Keeps a candidate out of the scans until `lift_bars`.
  void bar(int64_t candidate);
  void lift_bars();

 private:
  void scan_batches(const Scan& scan, SeriesTraining::Batches batches, Pick& best) const;

  const SeriesTraining& training_;
  std::vector<uint16_t> keys_;
  std::vector<uint16_t> delays_;
  std::vector<int64_t> barred_;
};

}  // namespace ombros::direct_sampling
