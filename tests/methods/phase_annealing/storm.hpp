#pragma once

// A synthetic storm, and the experiment that merges it.

#include <gmock/gmock.h>

#include "core/grid_stack.hpp"
#include "methods/in_memory.hpp"
#include "methods/phase_annealing/model/field_model.hpp"
#include "methods/phase_annealing/model/radar_pattern.hpp"
#include "methods/phase_annealing/phase_annealing.hpp"
#include "support/support.hpp"

namespace ombros::phase_annealing {

inline Grid km_grid(int64_t nx, int64_t ny) { return {0, 0, 1000, 1000, nx, ny}; }

/// Of mean about 0 and variance about 1.
inline std::vector<double> gaussian_field(const Grid& grid, const Covariance& covariance,
                                          uint64_t seed) {
  const Lattice lattice(grid);
  LocalContext context;
  const FieldModel model(lattice, covariance, std::vector(grid.cells(), 1.0), {}, context);
  return lattice.to_cells(lattice.field_of(model.starter(Random(seed, "storm"), 0, context)));
}

inline std::vector<int64_t> random_cells(const Grid& grid, int64_t count, uint64_t seed) {
  std::vector<int64_t> cells(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) cells[cell] = cell;
  Random(seed, "gauges").shuffle(std::span(cells));
  cells.resize(count);
  return cells;
}

/// Lognormal rain, exact gauges, and a radar that sees 0.6 of it.
struct Storm {
  explicit Storm(const Grid& on = km_grid(30, 24), int64_t gauge_count = 12, uint64_t seed = 1)
      : grid(on), cells(random_cells(grid, gauge_count, seed)) {
    for (const double score : gaussian_field(grid, {6, 6}, seed)) {
      truth_mm.push_back(5 * std::exp(0.6 * score));
      radar_mm.push_back(static_cast<float>(0.6 * truth_mm.back()));
    }
    for (const int64_t cell : cells) {
      gauges.push_back({.id = "g" + std::to_string(gauges.size()),
                        .x = grid.x(cell % grid.nx),
                        .y = grid.y(cell / grid.nx),
                        .rain_mm = truth_mm[cell]});
    }
  }

  [[nodiscard]] Experiment experiment(const std::string& options = "", int64_t members = 4) const {
    Experiment result{.realizations = members};
    result.inputs["radar"].stack = std::make_shared<GridStack>(grid, TimeAxis{0, 0, 1}, radar_mm);
    result.inputs["gauges"].data = gauges;
    // Unless a test asks for them: one costs time, and the other passes over spoiled gauges.
    std::string unasked;
    for (const std::string name : {"cross_validation", "screen_gauges"}) {
      if (options.find(name) == std::string::npos) unasked += name + ": false, ";
    }
    result.file = test::yaml("options: {" + unasked + options + "}");
    return result;
  }

  /// The same field and depths in each of so many hours.
  [[nodiscard]] Experiment archive(int64_t steps, const std::string& options = "",
                                   int64_t members = 4) const {
    Experiment result = experiment(options, members);
    const TimeAxis time{test::at("2020-06-01"), kHour, steps};
    result.inputs["radar"].stack =
        std::make_shared<GridStack>(grid, time, [field = radar_mm](int64_t) { return field; });
    SeriesTable rain{time};
    for (const Station& gauge : gauges) {
      rain.columns.push_back({gauge.id, std::vector(steps, static_cast<float>(gauge.rain_mm))});
    }
    result.inputs.erase("gauges");
    result.inputs["rain"].data = rain;
    result.inputs["stations"].data = gauges;
    return result;
  }

  Grid grid;
  std::vector<int64_t> cells;  ///< of the gauges
  std::vector<double> truth_mm;
  std::vector<float> radar_mm;
  Stations gauges;
};

inline MemoryEnsemble merge(const Experiment& experiment, int threads = 1) {
  return run_in_memory(entry(), experiment, threads);
}

inline const std::vector<float>& floats(const MemoryEnsemble& ensemble, const std::string& name) {
  return ensemble.written.at(name).as<float>();
}

inline int32_t status_of(const MemoryEnsemble& ensemble, int64_t step = 0) {
  return ensemble.written.at("status").as<int32_t>()[step];
}

inline double wet_share(std::span<const float> depths_mm) {
  const int64_t wet = std::ranges::count_if(depths_mm, [](float mm) { return mm > 0; });
  return static_cast<double>(wet) / static_cast<double>(depths_mm.size());
}

/// Every member is finite, never negative, and meets each gauge that is alone in its cell.
inline void expect_honoured(const Storm& storm, const MemoryEnsemble& ensemble) {
  const std::vector<float>& rain_mm = ensemble.rain_mm();
  EXPECT_TRUE(std::ranges::all_of(rain_mm, [](float mm) { return mm >= 0 && mm < 1e5; }));
  for (size_t first = 0; first < rain_mm.size(); first += storm.grid.cells()) {
    for (size_t g = 0; g < storm.cells.size(); ++g) {
      if (std::isnan(storm.gauges[g].rain_mm)) continue;
      EXPECT_NEAR(rain_mm[first + storm.cells[g]], storm.gauges[g].rain_mm, 1e-4);
    }
  }
}

}  // namespace ombros::phase_annealing
