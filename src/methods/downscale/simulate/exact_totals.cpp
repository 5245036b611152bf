#include "methods/downscale/simulate/exact_totals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "methods/downscale/simulate/kernels.hpp"
#include "methods/downscale/simulate/shortfall.hpp"
#include "methods/downscale/simulate/smoothing.hpp"

namespace ombros::downscale {
namespace {

/// The cells whose sums stay in the fastest cache while the steps pass.
constexpr int64_t kBandCells = 2048;

/// The rounds of one coarse step.
class TotalsSolver {
 public:
  TotalsSolver(const Geometry& geometry, std::span<const float> rates_mm_h,
               std::span<const float> pattern, std::span<float> z, Context& context)
      : geometry_(geometry),
        blocks_(geometry.blocks),
        wanted_(rates_mm_h),
        pattern_(pattern),
        z_(z),
        context_(context),
        cells_(blocks_.grid.cells()),
        steps_(geometry.scales.factor()),
        correction_(cells_),
        rain_(cells_),
        slopes_(cells_) {}

  /// Sums the rain, and its derivative, over the steps.
  void sum() {
    for_each_band([&](int64_t first, int64_t count) {
      std::fill_n(&rain_[first], count, 0.0F);
      std::fill_n(&slopes_[first], count, 0.0F);
      for (int64_t step = 0; step < steps_; ++step) {
        add_corrected_rain(&z_[step * cells_ + first], &correction_[first], fade(step), count,
                           &rain_[first], &slopes_[first]);
      }
      if (pattern_.empty()) return;
      for (int64_t cell = first; cell < first + count; ++cell) {
        rain_[cell] *= pattern_[cell];
        slopes_[cell] *= pattern_[cell];
      }
    });
    totals_ = blocks_.means(rain_);
  }

  void correct(double deviation_blocks) {
    // Wider smoothing would cost time, and hide no more.
    constexpr double kWidestCells = 5;
    const auto steps = static_cast<float>(steps_);
    std::vector<float> by_block = blocks_.means(slopes_);
    for (int64_t block = 0; block < blocks_.count(); ++block) {
      by_block[block] = shortfall(wanted_[block], totals_[block] / steps, by_block[block] / steps);
    }
    blocks_.paint(by_block, 0, slopes_);
    if (blocks_.count() > 1) {
      smooth_field(slopes_, blocks_.grid.nx,
                   std::min(kWidestCells, deviation_blocks * geometry_.block_columns()),
                   std::min(kWidestCells, deviation_blocks * geometry_.block_rows()));
    }
    add_weighted(slopes_.data(), 1, cells_, correction_.data());
  }

  /// No factor can wet a block in which z is nowhere positive. Lifts such blocks until their peaks
  /// are wet; true if there were any.
  bool lift_dry_blocks() {
    constexpr float kNone = -std::numeric_limits<float>::infinity();
    const auto is_stuck = [&](int64_t block) {
      return wanted_[block] > 0 && totals_[block] < 1e-4F * wanted_[block] + 1e-30F;
    };
    std::vector<float> peaks(blocks_.count(), kNone);
    const auto for_stuck_cells = [&](const auto& body) {
      for (const Blocks::Strip& strip : blocks_.strips) {
        if (!is_stuck(strip.block)) continue;
        for (int64_t step = 0; step < steps_; ++step) {
          const float weight = fade(step);
          for (int64_t cell = strip.first_cell; cell < strip.first_cell + strip.cells; ++cell) {
            body(strip.block, z_[step * cells_ + cell], weight * correction_[cell]);
          }
        }
      }
    };
    for_stuck_cells([&](int64_t block, float z, float correction) {
      peaks[block] = std::max(peaks[block], z + correction);
    });
    for_stuck_cells([&](int64_t block, float& z, float) {
      z += std::max(3 * std::sqrt(std::sqrt(wanted_[block])), 1e-3F) - peaks[block];
    });
    return std::ranges::any_of(peaks, [](float peak) { return peak != kNone; });
  }

  void finish() {
    const auto hours = static_cast<float>(geometry_.scales.coarse_step_h());
    std::vector<float> factors(blocks_.count());
    for (int64_t block = 0; block < blocks_.count(); ++block) {
      factors[block] =
          wanted_[block] > 0 ? wanted_[block] * hours / totals_[block] : wanted_[block];
    }
    std::vector<float>& by_cell = rain_;
    blocks_.paint(factors, kMissing, by_cell);
    for (size_t cell = 0; cell < pattern_.size(); ++cell) by_cell[cell] *= pattern_[cell];
    for_each_band([&](int64_t first, int64_t count) {
      for (int64_t step = 0; step < steps_; ++step) {
        turn_into_rain(&z_[step * cells_ + first], &correction_[first], fade(step), &by_cell[first],
                       count);
      }
    });
  }

 private:
  /// The weight of the correction: it rises over the first sixth of the steps, and falls likewise.
  [[nodiscard]] float fade(int64_t step) const {
    const auto from_end = static_cast<float>(std::min(step, steps_ - 1 - step)) + 0.5F;
    return std::min(1.0F, 6 * from_end / static_cast<float>(steps_));
  }

  void for_each_band(const auto& body) {
    context_.parallel_for(ceil_div(cells_, kBandCells), [&](int64_t band) {
      body(band * kBandCells, std::min(kBandCells, cells_ - band * kBandCells));
    });
  }

  const Geometry& geometry_;
  const Blocks& blocks_;
  std::span<const float> wanted_;
  std::span<const float> pattern_;
  std::span<float> z_;
  Context& context_;
  int64_t cells_;
  int64_t steps_;
  std::vector<float> correction_;
  std::vector<float> rain_;
  std::vector<float> slopes_;
  std::vector<float> totals_;  ///< of each block: its mean rate, summed over the steps
};

}  // namespace

void meet_totals(const Geometry& geometry, std::span<const float> rates_mm_h,
                 std::span<const float> pattern, std::span<float> z, Context& context) {
  TotalsSolver solver(geometry, rates_mm_h, pattern, z, context);
  solver.sum();
  for (const double deviation_blocks : {0.22, 0.18, 0.15, 0.12, 0.1}) {
    solver.correct(deviation_blocks);
    solver.sum();
  }
  if (solver.lift_dry_blocks()) solver.sum();
  solver.finish();
}

}  // namespace ombros::downscale
