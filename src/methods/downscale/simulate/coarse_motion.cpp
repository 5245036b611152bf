#include "methods/downscale/simulate/coarse_motion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

#include "methods/downscale/simulate/kernels.hpp"
#include "methods/downscale/simulate/motion.hpp"
#include "methods/downscale/simulate/smoothing.hpp"
#include "numerics/cholesky.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {
namespace {

constexpr double kUsualSpeedMS = 11;
constexpr std::array kSpeedsMS{1.5, 4.0, 6.8, 9.8, 13.0, 16.7, 21.0, 26.5};
constexpr int kDirections = 24;

std::vector<Velocity> fan_of_velocities() {
  std::vector<Velocity> fan;
  for (int direction = 0; direction < kDirections; ++direction) {
    for (size_t ring = 0; ring < kSpeedsMS.size(); ++ring) {
      const double angle =
          2 * std::numbers::pi * (direction + static_cast<double>(ring % 2) / 2) / kDirections;
      fan.push_back({kSpeedsMS[ring] * std::cos(angle), kSpeedsMS[ring] * std::sin(angle)});
    }
  }
  return fan;
}

/// C(h, n) for tiles of the side `tile_m`. c falls exponentially in distance and time; a tile's
/// width rounds off its peak.
double frame_covariance(Point offset_m, int64_t frames_later, const Velocity& velocity,
                        double tile_m, double frame_s) {
  constexpr int kParts = 8;
  constexpr double kRangeM = 40e3;
  constexpr double kLifetimeS = 3 * kHour;
  const double rounding_m = 0.5 * tile_m;
  double sum = 0;
  for (int part = 1 - kParts; part < kParts; ++part) {
    const double lag_s =
        frame_s * (static_cast<double>(frames_later) + static_cast<double>(part) / kParts);
    const double x = offset_m.x - velocity.u_m_s * lag_s;
    const double y = offset_m.y - velocity.v_m_s * lag_s;
    sum += (kParts - std::abs(part)) *
           std::exp(-std::sqrt(x * x + y * y + rounding_m * rounding_m) / kRangeM -
                    std::abs(lag_s) / kLifetimeS);
  }
  return sum / (kParts * kParts);
}

/// The covariance of a window's tiles in two frames, as (frame, row, column).
Matrix<double> window_covariance(const Blocks& blocks, const Frames& frames, int64_t columns,
                                 int64_t rows, const Velocity& velocity) {
  // The window's own mean is not known, and no model fits real rain to the last detail.
  constexpr double kOfMean = 1;
  constexpr double kNugget = 0.003;
  const auto side = static_cast<double>(frames.tile_blocks);
  const int64_t width = 2 * columns - 1;
  const int64_t offsets = width * (2 * rows - 1);
  std::vector<double> table(2 * offsets);
  for (int64_t i = 0; i < 2 * offsets; ++i) {
    const int64_t rows_up = i % offsets / width - rows + 1;
    const double right = side * static_cast<double>(i % width - columns + 1);
    const double up = side * static_cast<double>(rows_up);
    table[i] = frame_covariance({right * blocks.column_m.x + up * blocks.row_m.x,
                                 right * blocks.column_m.y + up * blocks.row_m.y},
                                i / offsets, velocity,
                                side * std::sqrt(blocks.width_m() * blocks.height_m()),
                                static_cast<double>(frames.length));
  }
  const int64_t tiles = columns * rows;
  Matrix<double> covariance(2 * tiles, 2 * tiles);
  for (int64_t i = 0; i < 2 * tiles; ++i) {
    for (int64_t j = 0; j <= i; ++j) {
      const int64_t right = i % columns - j % columns;
      const int64_t up = i % tiles / columns - j % tiles / columns;
      covariance[i][j] =
          kOfMean + (i == j ? kNugget : 0) +
          table[(i / tiles - j / tiles) * offsets + (up + rows - 1) * width + right + columns - 1];
    }
  }
  return covariance;
}

/// Where windows of `size` begin so that they cover a line of `length`.
std::vector<int64_t> window_starts(int64_t length, int64_t size) {
  const int64_t count = (length + size / 2) / size;
  std::vector<int64_t> starts;
  for (int64_t i = 0; i < count; ++i) {
    starts.push_back(count > 1 ? i * (length - size) / (count - 1) : (length - size) / 2);
  }
  return starts;
}

}  // namespace

Frames::Frames(const Blocks& blocks, Seconds coarse_step) {
  const double blocks_crossed = kUsualSpeedMS * static_cast<double>(coarse_step) /
                                std::sqrt(blocks.width_m() * blocks.height_m());
  steps = std::max<int64_t>(
      1, std::llround(std::min(1.2 / blocks_crossed, 3600 / static_cast<double>(coarse_step))));
  length = steps * coarse_step;
  tile_blocks = std::max<int64_t>(1, std::min<int64_t>({std::llround(blocks_crossed / 3),
                                                        blocks.columns / 6, blocks.rows / 6}));
  columns = blocks.columns / tile_blocks;
  rows = blocks.rows / tile_blocks;
}

bool Frames::show_motion() const { return length <= 3 * kHour && columns >= 3 && rows >= 3; }

MotionLikelihood::MotionLikelihood(const Blocks& blocks, Seconds coarse_step)
    : frames_(blocks, coarse_step),
      block_columns_(blocks.columns),
      window_columns_(std::min(frames_.columns, kWindowTiles)),
      window_rows_(std::min(frames_.rows, kWindowTiles)),
      candidates_(fan_of_velocities()) {
  const int64_t size = 2 * window_columns_ * window_rows_;
  const int64_t matrices = std::ssize(candidates_) / 2;
  triangles_.resize(size * (size + 1) / 2 * matrices);
  for (int64_t m = 0; m < matrices; ++m) {
    Matrix<double> factor =
        window_covariance(blocks, frames_, window_columns_, window_rows_, candidates_[m]);
    if (!factor_cholesky(factor)) throw std::logic_error("a covariance of motion is singular");
    double half_log_determinant = 0;
    int64_t place = m;
    for (int64_t i = 0; i < size; ++i) {
      for (int64_t j = 0; j <= i; ++j, place += matrices) {
        triangles_[place] = static_cast<float>(i == j ? 1 / factor[i][i] : factor[i][j]);
      }
      half_log_determinant += std::log(factor[i][i]);
    }
    half_log_determinants_.push_back(static_cast<float>(half_log_determinant));
  }
}

std::vector<float> MotionLikelihood::tile_levels(std::span<const float> rates_mm_h) const {
  const int64_t side = frames_.tile_blocks;
  std::vector<float> levels;
  for (int64_t tile = 0; tile < frames_.columns * frames_.rows; ++tile) {
    const int64_t first = (tile / frames_.columns * block_columns_ + tile % frames_.columns) * side;
    RunningMean rate;
    for (int64_t i = 0; i < side * side; ++i) {
      rate.add(rates_mm_h[first + i / side * block_columns_ + i % side]);
    }
    levels.push_back(static_cast<float>(std::cbrt(rate.mean())));
  }
  return levels;
}

// With the variance at its most likely value, log L = -log|C| / 2 - n log(x' C^-1 x) / 2. Dry tiles
// say little, so a window counts by its wet share. Swapping the frames turns the velocities round.
void MotionLikelihood::add_window(std::vector<float> levels, std::vector<float>& sums) const {
  const int64_t size = std::ssize(levels);
  const int64_t matrices = std::ssize(half_log_determinants_);
  const auto wet = std::ranges::count_if(levels, [](float level) { return level > 0; });
  fill_with_mean(levels);
  const auto mean = static_cast<float>(mean_of_known(levels));
  for (float& level : levels) level -= mean;
  std::vector<float> room(size * matrices);
  std::vector<float> squares(matrices);
  for (const int64_t first : {int64_t{0}, matrices}) {
    whitened_squares(triangles_.data(), size, matrices, levels.data(), room.data(), squares.data());
    for (int64_t m = 0; m < matrices; ++m) {
      if (squares[m] <= 0) return;
      sums[first + m] -=
          static_cast<float>(wet) *
          (std::log(squares[m]) / 2 + half_log_determinants_[m] / static_cast<float>(size));
    }
    std::ranges::rotate(levels, levels.begin() + size / 2);
  }
}

std::vector<float> MotionLikelihood::log_likelihoods(std::span<const float> earlier,
                                                     std::span<const float> later) const {
  constexpr size_t kMostWindows = 4;
  const auto has_rain = [](std::span<const float> rates) {
    return std::ranges::any_of(rates, [](float rate) { return rate > 0; });
  };
  if (!has_rain(earlier) || !has_rain(later)) return {};
  const std::array both{tile_levels(earlier), tile_levels(later)};
  std::vector<std::pair<float, std::vector<float>>> windows;
  for (const int64_t row : window_starts(frames_.rows, window_rows_)) {
    for (const int64_t column : window_starts(frames_.columns, window_columns_)) {
      auto& [rain, levels] = windows.emplace_back();
      for (int64_t line = 0; line < 2 * window_rows_; ++line) {
        const float* first =
            &both[line / window_rows_][(row + line % window_rows_) * frames_.columns + column];
        levels.insert(levels.end(), first, first + window_columns_);
      }
      for (const float level : levels) rain += level > 0 ? level : 0;
    }
  }
  std::ranges::stable_sort(windows, std::greater(), [](const auto& one) { return one.first; });
  windows.resize(std::min(windows.size(), kMostWindows));
  std::vector<float> sums(candidates_.size());
  for (auto& [rain, levels] : windows) {
    if (rain > 0) add_window(std::move(levels), sums);
  }
  return sums;
}

CoarseMotion::CoarseMotion(const MotionLikelihood& likelihood, Reader reader, Seconds origin,
                           Velocity usual)
    : likelihood_(likelihood), reader_(std::move(reader)), origin_(origin), usual_(usual) {}

std::vector<float> CoarseMotion::frame(int64_t number) const {
  const Frames& frames = likelihood_.frames();
  std::vector<float> sum;
  for (int64_t step = 0; step < frames.steps; ++step) {
    const std::vector<float> rates =
        reader_(origin_ + number * frames.length + step * frames.length / frames.steps);
    if (rates.empty()) return {};
    sum.resize(rates.size());
    add_weighted(rates.data(), 1, std::ssize(rates), sum.data());
  }
  return sum;
}

const std::vector<float>& CoarseMotion::evidence_at(int64_t border) {
  const auto [found, is_new] = evidence_.try_emplace(border);
  if (is_new) found->second = likelihood_.log_likelihoods(frame(border - 1), frame(border));
  return found->second;
}

Velocity CoarseMotion::velocity_at(int64_t border) {
  // Rain is not Gaussian, and the pairs of frames overlap, so the likelihood claims too much.
  constexpr double kTempering = 0.3;
  constexpr double kPriorDeviationMS = 14;
  constexpr double kMemoryS = 2 * kHour;
  const auto [found, is_new] = velocities_.try_emplace(border);
  if (!is_new) return found->second;
  const std::vector<Velocity>& candidates = likelihood_.candidates();
  std::vector<double> logs;
  for (const auto& [u, v] : candidates) {
    const double distance = std::hypot(u - usual_.u_m_s, v - usual_.v_m_s) / kPriorDeviationMS;
    // A candidate stands for an area that grows with its speed.
    logs.push_back(std::log(std::hypot(u, v)) - distance * distance / 2);
  }
  const double memory =
      std::clamp(kMemoryS / static_cast<double>(likelihood_.frames().length), 1.0, 6.0);
  const auto reach = static_cast<int64_t>(2 * memory);
  for (int64_t away = -reach; away <= reach; ++away) {
    const std::vector<float>& evidence = evidence_at(border + away);
    const double weight =
        kTempering * std::exp(-std::pow(static_cast<double>(away) / memory, 2) / 2);
    for (size_t i = 0; i < evidence.size(); ++i) logs[i] += weight * evidence[i];
  }
  const double best = std::ranges::max(logs);
  double sum = 0;
  Velocity mean;
  for (size_t i = 0; i < logs.size(); ++i) {
    const double weight = std::exp(logs[i] - best);
    sum += weight;
    mean = between(mean, candidates[i], sum > 0 ? weight / sum : 0);
  }
  return found->second = mean;
}

Velocity CoarseMotion::at(Seconds instant) {
  const Seconds length = likelihood_.frames().length;
  const int64_t border = floor_div(instant - origin_, length);
  const Seconds since = instant - origin_ - border * length;
  return between(velocity_at(border), velocity_at(border + 1),
                 static_cast<double>(since) / static_cast<double>(length));
}

}  // namespace ombros::downscale
