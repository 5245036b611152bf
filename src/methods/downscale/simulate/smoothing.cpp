#include "methods/downscale/simulate/smoothing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/downscale/simulate/kernels.hpp"
#include "statistics/fields.hpp"

namespace ombros::downscale {

std::vector<float> gaussian_weights(double deviation) {
  const auto reach = static_cast<int64_t>(2.5 * deviation);
  if (reach == 0) return {1};
  std::vector<float> weights;
  for (int64_t i = -reach; i <= reach; ++i) {
    const double distance = static_cast<double>(i) / deviation;
    weights.push_back(static_cast<float>(std::exp(-distance * distance / 2)));
  }
  const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
  for (float& weight : weights) weight /= sum;
  return weights;
}

// The field is copied into a frame of its edge values, so that each weight is one long loop.
void smooth_field(std::span<float> field, int64_t columns, double deviation_x, double deviation_y) {
  const std::vector<float> along_x = gaussian_weights(deviation_x);
  const std::vector<float> along_y = gaussian_weights(deviation_y);
  if (along_x.size() == 1 && along_y.size() == 1) return;
  const int64_t rows = std::ssize(field) / columns;
  const int64_t reach_x = std::ssize(along_x) / 2;
  const int64_t reach_y = std::ssize(along_y) / 2;
  const int64_t width = columns + 2 * reach_x;
  thread_local std::vector<float> framed;
  thread_local std::vector<float> half_done;
  framed.resize(width * (rows + 2 * reach_y));
  for (int64_t row = -reach_y; row < rows + reach_y; ++row) {
    const float* from = &field[std::clamp<int64_t>(row, 0, rows - 1) * columns];
    float* to = std::fill_n(&framed[(row + reach_y) * width], reach_x, from[0]);
    std::fill_n(std::copy_n(from, columns, to), reach_x, from[columns - 1]);
  }
  // Bands that stay in the fastest cache.
  const int64_t band = std::max<int64_t>(1, 2048 / width);
  for (int64_t first = 0; first < rows; first += band) {
    const int64_t band_rows = std::min(band, rows - first);
    const int64_t count = band_rows * width;
    half_done.assign(2 * count, 0);
    float* const done = &half_done[count];
    for (int64_t i = 0; i < std::ssize(along_y); ++i) {
      add_weighted(&framed[(first + i) * width], along_y[i], count, half_done.data());
    }
    for (int64_t i = 0; i < std::ssize(along_x); ++i) {
      add_weighted(&half_done[i], along_x[i], count - 2 * reach_x, done);
    }
    for (int64_t row = 0; row < band_rows; ++row) {
      std::copy_n(done + row * width, columns, &field[(first + row) * columns]);
    }
  }
}

std::vector<float> smoothed_in_time(std::span<const float> values, int64_t places,
                                    double deviation_steps) {
  const std::vector<float> weights = gaussian_weights(deviation_steps);
  const int64_t reach = std::ssize(weights) / 2;
  const int64_t steps = std::ssize(values) / places;
  std::vector<float> result(values.size());
  for (int64_t step = 0; step < steps; ++step) {
    const int64_t first = std::max<int64_t>(0, step - reach);
    const int64_t end = std::min(steps, step + reach + 1);
    const auto used = std::span(weights).subspan(first - step + reach, end - first);
    const float sum = std::accumulate(used.begin(), used.end(), 0.0F);
    for (int64_t other = first; other < end; ++other) {
      add_weighted(&values[other * places], used[other - first] / sum, places,
                   &result[step * places]);
    }
  }
  return result;
}

void fill_with_mean(std::span<float> values) {
  const auto is_gap = [](float value) { return std::isnan(value); };
  if (std::ranges::none_of(values, is_gap)) return;
  const double mean = mean_of_known(values);
  std::ranges::replace_if(values, is_gap, std::isnan(mean) ? 0.0F : static_cast<float>(mean));
}

}  // namespace ombros::downscale
