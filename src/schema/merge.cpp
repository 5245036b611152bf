#include "schema/merge.hpp"

#include "schema/groups.hpp"

namespace ombros {

void add_shift_candidates(Group& group, const WindShifts& wind) {
  const Dimension shift{"shift", std::ssize(wind.east_m)};
  group.add("wind_shift_x", {shift}, wind.east_m, "m", "from the radar's pattern to the ground");
  group.add("wind_shift_y", {shift}, wind.north_m, "m", "from the radar's pattern to the ground");
}

void add_merged_step(Group& group, const MergedStep& step) {
  group.attributes["step"] = step.step;
  group.attributes[merge_variable::kRankCorrelation] = step.rank_correlation;
  add_grid(group, step.grid);
  group.add(merge_variable::kRadar, {{"y", step.grid.ny}, {"x", step.grid.nx}}, step.radar_mm, "mm",
            "radar rainfall at this step");
  const Dimension quantile{"quantile", std::ssize(step.quantiles)};
  group.add("quantile", {quantile}, step.quantiles, "1", "share of the grid with less rain");
  group.add("rain_depth", {quantile}, step.rain_depths_mm, "mm",
            "rain distribution from gauges and radar");
  group.add("radar_depth", {quantile}, step.radar_depths_mm, "mm",
            "distribution of the radar alone");
  if (!step.gauge_depths_mm.empty()) {
    const Dimension cell{"gauge_cell", std::ssize(step.gauge_depths_mm)};
    group.add("gauge_depth", {cell}, step.gauge_depths_mm, "mm", "mean of the gauges in a cell");
    group.add("gauge_quantile", {cell}, step.gauge_quantiles, "1",
              "its place in the rain distribution");
  }
  if (!step.wind) return;
  add_shift_candidates(group, *step.wind);
  const Dimension shift{"shift", std::ssize(step.wind->weights)};
  group.add(merge_variable::kShiftWeight, {shift}, step.wind->weights, "1",
            "probability of the shift");
  group.add(merge_variable::kShiftRankCorrelation, {shift}, step.wind->rank_correlations, "1",
            "Spearman correlation of gauges and shifted radar");
  group.attributes[merge_variable::kShiftedRankCorrelation] = step.wind->shifted_rank_correlation;
}

MergedStep read_merged_step(const Group& group) {
  const auto values = [&](const char* name) { return group.at(name).as<double>(); };
  const auto number = [&](const char* name) { return std::get<double>(group.attributes.at(name)); };
  MergedStep step{.step = std::get<int64_t>(group.attributes.at("step")),
                  .grid = read_grid(group),
                  .radar_mm = group.at(merge_variable::kRadar).as<float>(),
                  .rank_correlation = number(merge_variable::kRankCorrelation),
                  .quantiles = values("quantile"),
                  .rain_depths_mm = values("rain_depth"),
                  .radar_depths_mm = values("radar_depth")};
  if (group.find("gauge_depth") != nullptr) {
    step.gauge_depths_mm = values("gauge_depth");
    step.gauge_quantiles = values("gauge_quantile");
  }
  if (group.find(merge_variable::kShiftWeight) != nullptr) {
    step.wind = {values("wind_shift_x"), values("wind_shift_y"),
                 values(merge_variable::kShiftWeight),
                 values(merge_variable::kShiftRankCorrelation),
                 number(merge_variable::kShiftedRankCorrelation)};
  }
  return step;
}

}  // namespace ombros
