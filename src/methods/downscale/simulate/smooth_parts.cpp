#include "methods/downscale/simulate/smooth_parts.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/simulate/kernels.hpp"
#include "methods/downscale/simulate/roughness.hpp"
#include "methods/downscale/simulate/shortfall.hpp"
#include "methods/downscale/simulate/smoothing.hpp"

namespace ombros::downscale {
namespace {

constexpr int kTrackRounds = 8;
constexpr int kPlaceRounds = 4;
/// The last rounds leave the gain alone, so that the totals can settle.
constexpr int kGainRounds = 10;

constexpr float kLeastGain = 0.03F;
constexpr float kMostGain = 5;

/// Over a longer step a storm leaves any grid, and its track says nothing about the totals.
constexpr Seconds kLongestTrackedStep = 3 * kHour;

/// D of the ContrastLaw, as it is expected from the nodes' moments. For two cells with the roots
/// a and b, E (a - b)^2 = (E a - E b)^2 + var a + var b.
class ContrastSums {
 public:
  explicit ContrastSums(const Geometry& geometry)
      : geometry_(geometry),
        columns_(geometry.lattice.columns()),
        nodes_(geometry.lattice.nodes()),
        lag_x_(lag_for(geometry.blocks.grid.cell_width_m())),
        lag_y_(lag_for(geometry.blocks.grid.cell_height_m())),
        sums_(4 * nodes_) {}

  void add(const float* roots) {
    const int64_t up = std::min(nodes_, lag_y_ * columns_);
    const int64_t right = std::min(nodes_, lag_x_);
    add_squared_differences(roots, roots + right, nodes_ - right, sums_.data());
    add_squared_differences(roots, roots + up, nodes_ - up, &sums_[nodes_]);
    add_squared_differences(roots, &sums_[3 * nodes_], nodes_, &sums_[2 * nodes_]);
  }

  /// `rain` is summed over the same steps. Nodes count by their `weights`.
  [[nodiscard]] float contrast(std::span<const float> rain, std::span<const float> weights) const {
    const Grid& grid = geometry_.blocks.grid;
    double total = 0;
    for (const bool is_x : {true, false}) {
      const int64_t lag = is_x ? lag_x_ : lag_y_ * columns_;
      double sum = 0;
      double pairs = 1e-30;
      for (int64_t first = 0; first < nodes_; first += columns_) {
        const int64_t end = std::min(nodes_ - lag, first + columns_ - (is_x ? lag : 0));
        for (int64_t node = first; node < end; ++node) {
          const float weight = weights[node] * weights[node + lag];
          const float variances = rain[node] - sums_[2 * nodes_ + node] + rain[node + lag] -
                                  sums_[2 * nodes_ + node + lag];
          sum += weight * (sums_[(is_x ? 0 : nodes_) + node] + variances);
          pairs += weight;
        }
      }
      const double lag_m = static_cast<double>(geometry_.lattice.spacing()) *
                           (is_x ? static_cast<double>(lag_x_) * grid.cell_width_m()
                                 : static_cast<double>(lag_y_) * grid.cell_height_m());
      total += sum / pairs * contrast_ratio(geometry_.scales, lag_m);
    }
    return static_cast<float>(total / static_cast<double>(geometry_.scales.factor()));
  }

 private:
  [[nodiscard]] int64_t lag_for(double cell_m) const {
    return blocks_in_reference(cell_m * static_cast<double>(geometry_.lattice.spacing()),
                               geometry_.scales.contrast_lag_m());
  }

  const Geometry& geometry_;
  int64_t columns_;
  int64_t nodes_;
  int64_t lag_x_;
  int64_t lag_y_;
  std::vector<float> sums_;  ///< of squared differences along x and y, of squares, and zeros
};

}  // namespace

SmoothParts::SmoothParts(const Geometry& geometry, Spell spell, Context& context)
    : geometry_(geometry),
      spell_(std::move(spell)),
      nodes_(geometry.lattice.nodes()),
      factor_(geometry.scales.factor()),
      local_(geometry, spell_.rain),
      gains_(spell_.rain.steps(), kUsualGain),
      amplitudes_(local_.levels.size()),
      shortfalls_(local_.levels),
      means_(spell_.noise.size()) {
  const bool is_tracked =
      geometry.scales.coarse_step <= kLongestTrackedStep && geometry.blocks.count() > 1;
  const Spreading along_track{0.3, is_tracked ? 0.6 : 0.25, is_tracked};
  const Spreading in_place{0.25, 0.2, false};

  apply_gains();
  spread(along_track);
  for (int64_t step = 0; step < std::ssize(spell_.pulses); ++step) {
    float* const mean = &means_[step * nodes_];
    for (int64_t node = 0; node < nodes_; ++node) mean[node] += spell_.pulses[step];
  }
  std::vector<float> contrasts(gains_.size());
  for (int round = 0; round < kTrackRounds + kPlaceRounds; ++round) {
    context.poll();
    const Spreading& spreading = round < kTrackRounds ? along_track : in_place;
    // The contrast means little before the totals are roughly right.
    const bool corrects_gains = round > 0 && round < kGainRounds;
    context.parallel_for(std::ssize(gains_), [&](int64_t coarse_step) {
      contrasts[coarse_step] = assess(coarse_step, spreading, corrects_gains);
    });
    spread(spreading);
    if (corrects_gains) correct_gains(contrasts);
  }
}

// Linear between the middles of the coarse steps.
float SmoothParts::amplitude(int64_t step, float* values) const {
  const int64_t last = std::ssize(gains_) - 1;
  const int64_t halves = std::clamp<int64_t>(2 * step + 1 - factor_, 0, 2 * factor_ * last);
  const int64_t before = halves / (2 * factor_);
  const int64_t after = std::min(before + 1, last);
  const float share = static_cast<float>(halves % (2 * factor_)) / static_cast<float>(2 * factor_);
  blend(&amplitudes_[before * nodes_], 1 - share, &amplitudes_[after * nodes_], share, nodes_,
        values);
  return std::lerp(gains_[before], gains_[after], share);
}

float SmoothParts::assess(int64_t coarse_step, const Spreading& spreading, bool measures_contrast) {
  const Lattice& lattice = geometry_.lattice;
  std::vector<float> amplitudes(nodes_);
  std::vector<float> roots(nodes_);
  std::vector<float> rain(nodes_);
  std::vector<float> slopes(nodes_);
  ContrastSums sums(geometry_);
  for (int64_t step = coarse_step * factor_; step < (coarse_step + 1) * factor_; ++step) {
    const float gain = amplitude(step, amplitudes.data());
    const double unresolved = spell_.unresolved[coarse_step].at(speckle_weight(gain));
    add_expected_moments(mean(step), amplitudes.data(), &spell_.noise[step * nodes_],
                         static_cast<float>(std::sqrt(unresolved)), nodes_,
                         {roots.data(), rain.data(), slopes.data()});
    if (measures_contrast) sums.add(roots.data());
  }
  const std::span<const float> wanted = spell_.rain.at(coarse_step);
  const std::vector<float> block_rain = lattice.block_means(rain);
  std::vector<float> by_block = lattice.block_means(slopes);
  const auto steps = static_cast<float>(factor_);
  for (size_t block = 0; block < wanted.size(); ++block) {
    by_block[block] = shortfall(wanted[block], block_rain[block] / steps, by_block[block] / steps);
  }
  std::vector<float> painted = lattice.paint(by_block, 0);
  if (geometry_.blocks.count() > 1) {
    const double deviation = spreading.deviation_blocks / static_cast<double>(lattice.spacing());
    smooth_field(painted, lattice.columns(), deviation * geometry_.block_columns(),
                 deviation * geometry_.block_rows());
  }
  std::ranges::copy(painted, &shortfalls_[coarse_step * nodes_]);
  if (!measures_contrast) return 0;
  std::ranges::transform(wanted, by_block.begin(),
                         [](float rate) { return std::isnan(rate) ? 0.0F : 1.0F; });
  // As it will be once the total is right; else the gain and the mean would chase each other.
  double wanted_rain = 0;
  double reached_rain = 1e-30;
  for (size_t block = 0; block < wanted.size(); ++block) {
    if (std::isnan(wanted[block])) continue;
    wanted_rain += static_cast<double>(wanted[block] * steps) * geometry_.blocks.cells[block];
    reached_rain += static_cast<double>(block_rain[block]) * geometry_.blocks.cells[block];
  }
  return static_cast<float>(sums.contrast(rain, lattice.paint(by_block, 0)) * wanted_rain /
                            reached_rain);
}

// Each shortfall is carried forwards and backwards in time, and fades exponentially.
void SmoothParts::spread(const Spreading& spreading) {
  const Lattice& lattice = geometry_.lattice;
  const Grid& grid = geometry_.blocks.grid;
  const int64_t steps = std::ssize(spell_.velocities);
  const auto keep = static_cast<float>(
      std::exp(-1 / (spreading.memory_coarse_steps * static_cast<double>(factor_))));
  const double seconds_per_node =
      static_cast<double>(geometry_.scales.step) / static_cast<double>(lattice.spacing());
  std::vector<float> row(3 * lattice.columns() + 2);
  std::vector<float> next(nodes_);
  for (const int direction : {1, -1}) {
    int64_t step = direction > 0 ? 0 : steps - 1;
    const auto first = shortfalls_.begin() + step / factor_ * nodes_;
    std::vector<float> carried(first, first + nodes_);
    for (; step >= 0 && step < steps; step += direction) {
      const float* source = &shortfalls_[step / factor_ * nodes_];
      if (spreading.follows_track) {
        const Velocity& velocity = spell_.velocities[step];
        const double reach = direction * seconds_per_node;
        advect_and_relax({lattice.columns(), lattice.rows(),
                          static_cast<float>(velocity.u_m_s * reach / grid.cell_width_m()),
                          static_cast<float>(velocity.v_m_s * reach / grid.cell_height_m()), keep},
                         carried.data(), source, row.data(), next.data());
      } else {
        blend(carried.data(), keep, source, 1 - keep, nodes_, next.data());
      }
      carried.swap(next);
      add_weighted(carried.data(), 1 / (1 + keep), nodes_, &means_[step * nodes_]);
      // Both directions carry the step's own shortfall, which must count once.
      if (direction < 0)
        add_weighted(source, (keep - 1) / (1 + keep), nodes_, &means_[step * nodes_]);
    }
  }
}

// The contrast grows about as the gain does, or faster.
void SmoothParts::correct_gains(std::span<const float> contrasts) {
  const std::vector<float> reached =
      smoothed_in_time(contrasts, 1, smoothing_steps(geometry_.scales));
  for (size_t step = 0; step < gains_.size(); ++step) {
    const float ratio = (spell_.contrasts[step] + 1e-20F) / (std::abs(reached[step]) + 1e-20F);
    gains_[step] = std::clamp(gains_[step] * std::pow(std::clamp(ratio, 0.4F, 2.5F), 0.6F),
                              kLeastGain, kMostGain);
  }
  apply_gains();
}

// Rain is seldom heavier than 250 mm/h, where z = 4. So a very wet block must be wet over much of
// its area, whatever contrast the law asks for: three deviations above its level stay below that.
void SmoothParts::apply_gains() {
  constexpr float kHeaviestLevel = 4;
  constexpr float kLeastLimit = 0.15F;
  for (int64_t step = 0; step < std::ssize(gains_); ++step) {
    for (int64_t i = step * nodes_; i < (step + 1) * nodes_; ++i) {
      const float limit = std::max((kHeaviestLevel - local_.levels[i]) / 3, kLeastLimit);
      amplitudes_[i] = std::min(gains_[step] * local_.amplitudes[i], limit);
    }
  }
}

}  // namespace ombros::downscale
