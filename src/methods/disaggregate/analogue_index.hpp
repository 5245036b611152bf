#pragma once

#include <functional>
#include <vector>

#include "core/aligned_vector.hpp"
#include "core/random.hpp"
#include "methods/disaggregate/features.hpp"

namespace ombros::disaggregate {

/// A block of the fine record.
struct Analogue {
  int32_t series = 0;
  int32_t start = 0;  ///< in steps of that series
};

/// Wet blocks of a record in the order of their totals, with their features.
///
/// Totals are sorted into classes about 4 % wide, and shuffled within each. Light blocks tie by the
/// thousand, so a class keeps a random sample of them: that bounds memory, and leaves the blocks of
/// a given total as they are distributed in the record.
class AnalogueIndex {
 public:
  class Builder {
   public:
    Builder();
    void offer(const Analogue& block, float total_mm);

   private:
    friend AnalogueIndex;
    std::vector<std::vector<Analogue>> classes_;
    std::vector<int64_t> offered_;
    double sum_mm_ = 0;
    double squares_mm2_ = 0;
    Random random_{0, "disaggregate index"};
  };

  /// `features_of` knows the same features for every block.
  AnalogueIndex(Builder builder, const std::function<Features(const Analogue&)>& features_of);

  struct Query {
    float total_mm = 0;
    Features features;
    Features weights;
    int64_t rank = 0;  ///< 0 asks for the nearest
    /// Blocks that start in this range are passed over, unless there are no others.
    int64_t first_barred = 0;
    int64_t last_barred = -1;
  };
  /// Ranks the kScanned blocks that are closest in total, and returns the one asked for.
  [[nodiscard]] Analogue find(const Query& query, Random& random) const;

  /// The mean total of the blocks, each weighted by its rain: that of a typical heavy one.
  [[nodiscard]] float heavy_mm() const { return heavy_mm_; }
  /// From light to heavy.
  [[nodiscard]] const std::vector<Analogue>& blocks() const { return blocks_; }

 private:
  [[nodiscard]] int64_t first_scanned(float total_mm, Random& random) const;
  /// The last that is not barred, if fewer than `rank` are; -1 if all are.
  [[nodiscard]] int64_t find_from(int64_t first, const Query& query) const;

  float heavy_mm_;
  int32_t last_start_ = 0;
  std::vector<Analogue> blocks_;
  std::vector<int32_t> class_starts_;
  std::array<AlignedVector<float>, kFeatureCount> columns_;  ///< empty for an unknown feature
};

}  // namespace ombros::disaggregate
