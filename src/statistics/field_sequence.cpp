#include "statistics/field_sequence.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "statistics/aggregation.hpp"

namespace ombros {
namespace {

constexpr size_t kSides = SequenceStatistics::kSidesCells.size();

/// The places of the means.
enum Slot : size_t {
  kWetSlot,
  kRootSlot,
  kRateSlot,
  kJumpSlot,
  kBorderJumpSlot,
  kNeighbourBorderSlot,
  kFirstLagSlot,
  kFirstReductionSlot = kFirstLagSlot + SequenceStatistics::kLagsCells.size(),
  kSlots = kFirstReductionSlot + 2 * kSides
};

// A class is a float's exponent and its first five bits after that, from 2^-16 to 2^16.
constexpr uint32_t kClassShift = 18;
constexpr uint32_t kFirstClass = std::bit_cast<uint32_t>(0x1p-16F) >> kClassShift;
constexpr uint32_t kClasses = 32 * 32;

void count_in_classes(std::span<const float> values, float scale, std::vector<double>& counts) {
  for (const float value : values) {
    if (std::isnan(value)) continue;
    const uint32_t number = std::bit_cast<uint32_t>(std::abs(value * scale)) >> kClassShift;
    counts[std::clamp(number, kFirstClass, kFirstClass + kClasses - 1) - kFirstClass] += 1;
  }
}

double quantile_of_classes(const std::vector<double>& counts, double probability) {
  double rest = probability * std::accumulate(counts.begin(), counts.end(), 0.0);
  for (uint32_t i = 0; i < kClasses; rest -= counts[i++]) {
    if (counts[i] == 0 || counts[i] < rest) continue;
    const double low = std::bit_cast<float>((kFirstClass + i) << kClassShift);
    const double high = std::bit_cast<float>((kFirstClass + i + 1) << kClassShift);
    return i == 0 ? 0 : low + (high - low) * rest / counts[i];
  }
  return std::numeric_limits<double>::quiet_NaN();
}

/// Adds the squared differences of `count` values, `stride` apart, from those `lag` further on.
void add_squared_jumps(const float* values, int64_t lag, int64_t count, int64_t stride,
                       std::array<double, 2>& mean) {
  double sum = 0;
  int64_t pairs = 0;
  for (int64_t i = 0; i < count; ++i) {
    const float jump = values[i * stride + lag] - values[i * stride];
    if (std::isnan(jump)) continue;
    sum += jump * jump;
    ++pairs;
  }
  mean = {mean[0] + sum, mean[1] + static_cast<double>(pairs)};
}

}  // namespace

std::vector<float> halved_fields(std::span<const float> fields, int64_t columns, int64_t rows) {
  const int64_t count = std::ssize(fields) / (columns * rows);
  std::vector<float> halved(count * (columns / 2) * (rows / 2));
  float* out = halved.data();
  for (int64_t line = 0; line < count * (rows / 2); ++line, out += columns / 2) {
    const float* low = &fields[(line / (rows / 2) * rows + line % (rows / 2) * 2) * columns];
    const float* high = low + columns;
    for (int64_t x = 0; x < columns / 2; ++x) {
      out[x] = (low[2 * x] + low[2 * x + 1] + high[2 * x] + high[2 * x + 1]) / 4;
    }
  }
  return halved;
}

SequenceSums::SequenceSums() : means_(kSlots), rates_(kClasses), totals_(kClasses) {}

void SequenceSums::add(std::span<const float> rates_mm_h, int64_t columns, int64_t rows,
                       const BlockShape& block, double step_h) {
  std::vector<float> roots(rates_mm_h.size());
  std::ranges::transform(rates_mm_h, roots.begin(), [](float rate) { return std::sqrt(rate); });
  std::array<double, 3> sums{};
  double known = 0;
  for (size_t i = 0; i < roots.size(); ++i) {
    if (std::isnan(roots[i])) continue;
    sums[kWetSlot] += rates_mm_h[i] > SequenceStatistics::kWetMmH ? 1 : 0;
    sums[kRootSlot] += roots[i];
    sums[kRateSlot] += rates_mm_h[i];
    known += 1;
  }
  for (size_t slot = 0; slot < sums.size(); ++slot) {
    means_[slot] = {means_[slot][0] + sums[slot], means_[slot][1] + known};
  }
  add_texture(roots, columns, rows, block);
  std::vector<float> totals = aggregate(rates_mm_h, block.steps, columns * rows);
  count_in_classes(rates_mm_h, 1, rates_);
  count_in_classes(totals, static_cast<float>(step_h), totals_);
  add_reduction({rates_mm_h.begin(), rates_mm_h.end()}, columns, rows, 0);
  add_reduction(std::move(totals), columns, rows, 1);
}

void SequenceSums::add_texture(std::span<const float> roots, int64_t columns, int64_t rows,
                               const BlockShape& block) {
  const int64_t cells = columns * rows;
  for (int64_t line = 0; line < std::ssize(roots) / columns; ++line) {
    const float* values = &roots[line * columns];
    const int64_t row = line % rows;
    const int64_t step = line / rows;
    size_t slot = kFirstLagSlot;
    for (const int64_t lag : SequenceStatistics::kLagsCells) {
      add_squared_jumps(values, lag, columns - lag, 1, means_[slot]);
      if (row + lag < rows) add_squared_jumps(values, lag * columns, columns, 1, means_[slot]);
      ++slot;
    }
    Mean& border = means_[kNeighbourBorderSlot];
    if (block.columns > 1) {
      add_squared_jumps(values + block.columns - 1, 1, (columns - 1) / block.columns, block.columns,
                        border);
    }
    if (block.rows > 1 && row > 0 && row % block.rows == 0) {
      add_squared_jumps(values, -columns, columns, 1, border);
    }
    if (step == 0) continue;
    add_squared_jumps(values, -cells, columns, 1, means_[kJumpSlot]);
    if (block.steps > 1 && step % block.steps == 0) {
      add_squared_jumps(values, -cells, columns, 1, means_[kBorderJumpSlot]);
    }
  }
}

// A square with a missing value is left out, with all of its cells.
void SequenceSums::add_reduction(std::vector<float> fields, int64_t columns, int64_t rows,
                                 size_t duration) {
  const auto heaviest = [&] {
    return aggregate(fields, std::ssize(fields) / (columns * rows), columns * rows,
                     Aggregation::greatest);
  };
  std::vector<float> of_cells = heaviest();
  for (size_t side = 0; side < kSides && columns * rows > 0; ++side) {
    const std::vector<float> of_squares = heaviest();
    Mean& mean = means_[kFirstReductionSlot + duration * kSides + side];
    for (size_t i = 0; i < of_squares.size(); ++i) {
      if (!std::isnan(of_squares[i])) mean = {mean[0] + of_squares[i], mean[1] + of_cells[i]};
    }
    fields = halved_fields(fields, columns, rows);
    of_cells = halved_fields(of_cells, columns, rows);
    columns /= 2;
    rows /= 2;
  }
}

void SequenceSums::add(const SequenceSums& other) {
  for (size_t slot = 0; slot < kSlots; ++slot) {
    std::ranges::transform(means_[slot], other.means_[slot], means_[slot].begin(), std::plus());
  }
  std::ranges::transform(rates_, other.rates_, rates_.begin(), std::plus());
  std::ranges::transform(totals_, other.totals_, totals_.begin(), std::plus());
}

SequenceStatistics SequenceSums::statistics() const {
  const auto mean = [&](size_t slot) { return means_[slot][0] / means_[slot][1]; };
  const double variance = mean(kRateSlot) - mean(kRootSlot) * mean(kRootSlot);
  SequenceStatistics result{.wet_share = mean(kWetSlot),
                            .peak_mm_h = quantile_of_classes(rates_, 0.999),
                            .peak_total_mm = quantile_of_classes(totals_, 0.999),
                            .persistence = 1 - mean(kJumpSlot) / (2 * variance),
                            .edges_in_space = mean(kNeighbourBorderSlot) / mean(kFirstLagSlot),
                            .edges_in_time = mean(kBorderJumpSlot) / mean(kJumpSlot)};
  for (size_t lag = 0; lag < result.semivariances_mm_h.size(); ++lag) {
    result.semivariances_mm_h[lag] = mean(kFirstLagSlot + lag) / 2;
  }
  for (size_t i = 0; i < 2 * kSides; ++i) {
    result.areal_reduction[i / kSides][i % kSides] = mean(kFirstReductionSlot + i);
  }
  return result;
}

}  // namespace ombros
