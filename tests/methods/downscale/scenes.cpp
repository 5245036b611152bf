#include "scenes.hpp"

#include <algorithm>
#include <cmath>

#include "methods/in_memory.hpp"
#include "statistics/aggregation.hpp"

namespace ombros::downscale::test {

Geometry square_geometry(int64_t cells) {
  return {Blocks::regular({500, 500, 1000, 1000, cells, cells}, 8, 8),
          {5 * kMinute, kHour, 8000, 8000, 8000, true}};
}

Model plain_model(double lifetime_s) {
  return {
      2800, std::vector(4, lifetime_s), kHour, {{{0.2, 0.5, 0.8, 0.8}, {0.7, 0.85, 0, 0.1}, 0.05}}};
}

std::vector<float> downscale(const Downscaler& downscaler, const Geometry& geometry,
                             const CoarseRain& rain, TimeAxis::Slice wanted, Velocity velocity,
                             int threads) {
  LocalContext context(threads);
  std::vector<float> all;
  const size_t in_step = geometry.scales.factor() * geometry.blocks.grid.cells();
  downscaler.run(
      rain, wanted, 3, [&](Seconds) { return velocity; }, context,
      [&](int64_t, std::span<const float> depths_mm) {
        for (size_t i = 0; i < in_step; i += depths_mm.size()) {
          all.insert(all.end(), depths_mm.begin(), depths_mm.end());
        }
      });
  return all;
}

std::vector<float> moving_noise(const Geometry& geometry, const Model& model, int64_t spacing,
                                int64_t first_step, int64_t steps, Velocity velocity,
                                int64_t realization) {
  const Grid& grid = geometry.blocks.grid;
  const Torus torus(grid, geometry.lattice, geometry.scales);
  const Noise noise(model, geometry.scales, torus, spacing, 1);
  const std::vector velocities(first_step + steps - first_remembered_step(first_step), velocity);
  const int64_t places = grid.cells() / (spacing * spacing);
  std::vector<float> fields(steps * places);
  std::span rest(fields);
  for (const NoiseInstant& instant :
       noise_instants(torus, geometry.scales.step, 1, realization, first_step, velocities)) {
    noise.fill(instant, 0, 1, rest.first(places), grid.nx / spacing);
    rest = rest.subspan(places);
  }
  return fields;
}

CoarseRain moving_rain(const Geometry& geometry, int64_t hours, Velocity velocity) {
  const int64_t cells = geometry.blocks.grid.cells();
  std::vector<float> rates =
      moving_noise(geometry, plain_model(3 * kHour), 1, 0, 12 * hours, velocity, 99);
  for (float& rate : rates) rate = std::pow(std::max(0.0F, 0.7F + 0.4F * rate), 4.0F);
  rates = aggregate(rates, 12, cells, Aggregation::mean);
  CoarseRain rain{0, geometry.blocks.count()};
  for (int64_t hour = 0; hour < hours; ++hour) {
    for (const float mean : geometry.blocks.means(std::span(rates).subspan(hour * cells, cells))) {
      rain.rates_mm_h.push_back(mean);
    }
  }
  return rain;
}

}  // namespace ombros::downscale::test
