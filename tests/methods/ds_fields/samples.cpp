#include "samples.hpp"

#include "core/grid_stack.hpp"
#include "methods/ds_fields/ds_fields.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields::samples {

Grid grid(int rows, int columns) {
  return {.x0 = 500, .y0 = 500, .dx = 1000, .dy = 1000, .nx = columns, .ny = rows};
}

std::vector<int> all_cells(const Grid& grid) {
  std::vector<int> cells(grid.cells());
  std::iota(cells.begin(), cells.end(), 0);
  return cells;
}

std::vector<float> showers(const Grid& grid, double peak_mm, Random& random) {
  std::vector<float> field(grid.cells());
  for (int shower = 0; shower < 2 + grid.cells() / 150; ++shower) {
    const double x = random.uniform(0, static_cast<double>(grid.nx));
    const double y = random.uniform(0, static_cast<double>(grid.ny));
    const double radius = random.uniform(3, 7);
    const double height_mm = peak_mm * random.uniform(0.6, 1.2);
    for (int64_t cell = 0; cell < grid.cells(); ++cell) {
      const int64_t row = cell / grid.nx;
      const double away = std::hypot(cell % grid.nx - x, row - y) / radius;
      if (away < 1) field[cell] += static_cast<float>(height_mm * std::pow(1 - away * away, 2));
    }
  }
  return field;
}

std::vector<float> slope(const Grid& grid) {
  std::vector<float> heights_m(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    const int64_t row = cell / grid.nx;
    heights_m[cell] = static_cast<float>(40.0 * (cell % grid.nx) + 30 * std::sin(0.7 * row));
  }
  return heights_m;
}

TimeAxis days(int64_t count) { return {test::at("2001-01-01"), kDay, count}; }

Input stack(const Grid& grid, const TimeAxis& time, const FieldOfDay& field) {
  std::vector<float> values;
  for (int64_t day = 0; day < time.count; ++day) {
    const std::vector<float> one = field(day);
    values.insert(values.end(), one.begin(), one.end());
  }
  return {"fields.nc", {}, std::make_shared<GridStack>(grid, time, std::move(values))};
}

Input table(const TimeAxis& time, std::vector<Series> columns) {
  return {"table.csv", SeriesTable{time, std::move(columns)}};
}

Experiment experiment(Input rain, const std::string& options) {
  Experiment made{.realizations = 1};
  made.inputs["rain"] = std::move(rain);
  set_options(made, options);
  return made;
}

void set_options(Experiment& experiment, const std::string& options) {
  experiment.file = test::yaml("options: {" + options + "}");
}

void set_period(Experiment& experiment, const std::string& first, int64_t count) {
  experiment.period = {test::at(first), test::at(first) + count * kDay};
}

MemoryEnsemble run(const Experiment& experiment, int threads) {
  return run_in_memory(entry(), experiment, threads);
}

std::string refusal(const Experiment& experiment) {
  return test::input_error([&] { (void)run(experiment); });
}

std::vector<double> field_means(const std::vector<float>& fields, const Grid& grid) {
  std::vector<double> means;
  for (size_t first = 0; first < fields.size(); first += grid.cells()) {
    means.push_back(mean(to_doubles(std::span(fields).subspan(first, grid.cells()))));
  }
  return means;
}

}  // namespace ombros::ds_fields::samples
