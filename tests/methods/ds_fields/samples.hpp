#pragma once

// Small made-up archives and experiments for the tests of ds-fields.

#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "core/random.hpp"
#include "methods/in_memory.hpp"

namespace ombros::ds_fields::samples {

[[nodiscard]] Grid grid(int rows, int columns);
[[nodiscard]] std::vector<int> all_cells(const Grid& grid);

/// A few smooth showers with dry ground between, whose peaks are about `peak_mm`.
[[nodiscard]] std::vector<float> showers(const Grid& grid, double peak_mm, Random& random);
/// Ground that rises to the east, with ripples.
[[nodiscard]] std::vector<float> slope(const Grid& grid);

using FieldOfDay = std::function<std::vector<float>(int64_t day)>;
/// Consecutive days from 2001-01-01.
[[nodiscard]] TimeAxis days(int64_t count);
[[nodiscard]] Input stack(const Grid& grid, const TimeAxis& time, const FieldOfDay& field);
[[nodiscard]] Input table(const TimeAxis& time, std::vector<Series> columns);

/// One member on the days of the rain.
[[nodiscard]] Experiment experiment(Input rain, const std::string& options = "");
void set_options(Experiment& experiment, const std::string& options);
void set_period(Experiment& experiment, const std::string& first, int64_t count);

[[nodiscard]] MemoryEnsemble run(const Experiment& experiment, int threads = 1);
/// The message with which the experiment is refused.
[[nodiscard]] std::string refusal(const Experiment& experiment);

/// The mean of each field, over its cells that are not NaN.
[[nodiscard]] std::vector<double> field_means(const std::vector<float>& fields, const Grid& grid);

}  // namespace ombros::ds_fields::samples
