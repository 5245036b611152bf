#include "report/downscaling/storm_pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/charts/map.hpp"
#include "report/page/elements.hpp"
#include "report/sources/wettest.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kMostPictureCells = 256;

std::string minute_text(Seconds instant) {
  return time_text(instant).substr(0, 16).replace(10, 1, " ");
}

/// A few peaks should not leave all other rain in the palest class.
ColourScale rate_colours(std::span<const float> rates_mm_h) {
  std::vector<double> wet;
  for (const float rate : rates_mm_h) {
    if (rate > 0.1F) wet.push_back(rate);
  }
  return ColourScale::widening("rain (mm/h)", std::fmax(1, quantile(wet, 0.995)));
}

/// Up to four maps of one grid as one, two in a row, from the top left.
Map in_quarters(const std::vector<Map>& maps, std::string title) {
  const Grid& one = maps.front().grid;
  const int64_t gap = one.nx / 40 + 1;
  const double width_m = one.cell_width_m();
  const double height_m = one.cell_height_m();
  Map all{std::move(title),
          {width_m / 2, height_m / 2, width_m, height_m, 2 * one.nx + gap, 2 * one.ny + gap}};
  all.values.assign(all.grid.cells(), kMissing);
  all.x_title = all.y_title = "km";
  for (int64_t i = 0; i < std::min<int64_t>(4, std::ssize(maps)); ++i) {
    const int64_t corner = (i < 2 ? one.ny + gap : 0) * all.grid.nx + i % 2 * (one.nx + gap);
    for (int64_t row = 0; row < one.ny; ++row) {
      std::copy_n(&maps[i].values[row * one.nx], one.nx, &all.values[corner + row * all.grid.nx]);
    }
  }
  return all;
}

std::vector<Map> maps_at(const ExampleStorm& storm, int64_t step) {
  std::vector<Map> maps;
  const auto add = [&](std::string title, const ExampleStorm::Fields& fields) {
    const auto first = fields.begin() + step * storm.grid.cells();
    maps.push_back({std::move(title), storm.grid, {first, first + storm.grid.cells()}});
    shrink(maps.back(), kMostPictureCells);
  };
  add("Coarse input", storm.coarse);
  add("Radar", storm.radar);
  for (size_t i = 0; i < storm.members.size(); ++i) {
    add(fmt::format("Member {}", static_cast<char>('A' + i)), storm.members[i]);
  }
  return maps;
}

}  // namespace

Html pictures_of(const ExampleStorm& storm) {
  const ColourScale colours = rate_colours(storm.radar);
  const int64_t middle = storm.time.count / 2;
  std::vector<Map> frames;
  for (int64_t step = 0; step < storm.time.count; ++step) {
    frames.push_back(in_quarters(maps_at(storm, step), minute_text(storm.time.start_of(step))));
  }
  return paragraph(fmt::format(
             "The step from {} UTC. The members saw only the coarse input. They should look like "
             "the radar, but cannot have its cells in the same places.",
             minute_text(storm.time.start_of(middle)))) +
         atlas_of(maps_at(storm, middle), colours) +
         paragraph("The same in motion: the coarse input and the radar above, two members below.") +
         film_of(frames, colours, middle);
}

Html pictures_of(const Ensemble& ensemble) {
  constexpr int64_t kMostValuesSearched = 50'000'000;
  constexpr int64_t kShown = 4;
  const Grid& grid = std::get<Grid>(ensemble.places());
  const TimeAxis& time = ensemble.time();
  const int64_t stride = std::max<int64_t>(1, 15 * kMinute / time.step);
  const int64_t searched = std::clamp<int64_t>(kMostValuesSearched / grid.cells(), 1, time.count);
  const TimeAxis::Slice wettest =
      wettest_stretch(areal_means(ensemble, 0, {0, searched}), kShown * stride);
  const auto per_hour = static_cast<float>(kHour) / static_cast<float>(time.step);
  std::vector<Map> maps;
  std::vector<float> all;
  for (int64_t step = wettest.first; step < wettest.first + wettest.count; step += stride) {
    Map& map = maps.emplace_back(
        Map{minute_text(time.start_of(step)), grid, ensemble.read_steps(step, 1, 0)});
    shrink(map, kMostPictureCells);
    for (float& value : map.values) value *= per_hour;
    all.insert(all.end(), map.values.begin(), map.values.end());
  }
  return paragraph(fmt::format("A wet spell of member {}.", ensemble.realization(0))) +
         atlas_of(maps, rate_colours(all));
}

}  // namespace ombros::report
