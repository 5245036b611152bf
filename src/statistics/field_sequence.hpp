#pragma once

// Statistics of rain fields that follow one another, by which downscaled rain is compared with the
// radar. Texture is measured on the square root of rain, so that a few peaks do not decide it.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace ombros {

/// Fields as (field, row, column), averaged over squares of four cells. An odd last row or column
/// is dropped.
[[nodiscard]] std::vector<float> halved_fields(std::span<const float> fields, int64_t columns,
                                               int64_t rows);

/// The rectangles of cells and the runs of steps whose totals were given.
struct BlockShape {
  int64_t columns = 1;
  int64_t rows = 1;
  int64_t steps = 1;
};

/// What the sums come to. A statistic that does not exist is NaN.
struct SequenceStatistics {
  static constexpr std::array<int64_t, 3> kLagsCells{1, 4, 16};
  static constexpr std::array<int64_t, 6> kSidesCells{1, 2, 4, 8, 16, 32};
  static constexpr double kWetMmH = 1.0 / 3;

  double wet_share = 0;
  double peak_mm_h = 0;      ///< the 99.9 % quantile of the rate
  double peak_total_mm = 0;  ///< that of a cell's total over a block's steps
  std::array<double, kLagsCells.size()> semivariances_mm_h{};
  double persistence = 0;  ///< the correlation of a cell with itself one step later
  /// Squared jumps across the borders of blocks, over those anywhere.
  double edges_in_space = 0;
  double edges_in_time = 0;
  /// Areal reduction factors for one step and for a block's steps: a sequence's heaviest fall of
  /// the mean over a square, divided by the heaviest falls of its cells, whenever those came.
  std::array<std::array<double, kSidesCells.size()>, 2> areal_reduction{};
};

/// Sums over any number of sequences.
class SequenceSums {
 public:
  SequenceSums();

  /// `rates_mm_h` is (step, row, column) in whole blocks of steps; NaN where missing.
  void add(std::span<const float> rates_mm_h, int64_t columns, int64_t rows,
           const BlockShape& block, double step_h);
  void add(const SequenceSums& other);
  [[nodiscard]] SequenceStatistics statistics() const;

  void serialize(auto& archive) { archive(means_, rates_, totals_); }

 private:
  /// A ratio of two sums.
  using Mean = std::array<double, 2>;

  void add_texture(std::span<const float> roots, int64_t columns, int64_t rows,
                   const BlockShape& block);
  void add_reduction(std::vector<float> fields, int64_t columns, int64_t rows, size_t duration);

  std::vector<Mean> means_;
  std::vector<double> rates_;  ///< histograms in classes of equal ratio
  std::vector<double> totals_;
};

}  // namespace ombros
