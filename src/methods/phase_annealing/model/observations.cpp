#include "methods/phase_annealing/model/observations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "methods/shared/places.hpp"

namespace ombros::phase_annealing {
namespace {

constexpr int64_t kSmallestSide = 3;

void check_kinds(const Experiment& experiment) {
  const bool has_totals = experiment.inputs.contains("gauges");
  if (has_totals == experiment.inputs.contains("rain")) {
    experiment.fail(
        has_totals ? "inputs.rain" : "inputs",
        fmt::format("{}; give gauges for one accumulation, or rain with stations for "
                    "an archive",
                    has_totals ? "cannot stand beside inputs.gauges" : "has no gauges"));
  }
  if (has_totals && experiment.inputs.contains("stations")) {
    experiment.fail("inputs.stations",
                    "has no effect beside inputs.gauges, which holds the positions; remove it");
  }
}

void check_intervals(const Experiment& experiment, const TimeAxis& radar, const TimeAxis& rain) {
  if (radar.step == 0) {
    experiment.fail("inputs.radar",
                    "is one field that names no time, so it cannot be matched with inputs.rain; "
                    "give the gauges' totals as inputs.gauges (id, x, y, rain_mm)");
  }
  if (radar.step != rain.step) {
    experiment.fail(
        "inputs.rain",
        fmt::format("has steps of {} and the radar steps of {}, so their intervals do not line "
                    "up; sum the finer one with {{path: FILE, step: {}}}",
                    duration_text(rain.step), duration_text(radar.step),
                    duration_text(std::lcm(rain.step, radar.step))));
  }
  for (int64_t step = 0; step < radar.count; ++step) {
    const Seconds apart = radar.start_of(step) - rain.start;
    const Seconds offset = apart - floor_div(apart, rain.step) * rain.step;
    if (offset == 0) continue;
    experiment.fail(
        "inputs.rain",
        fmt::format("has intervals that do not line up with the radar's: one starts {} before the "
                    "radar's at {}; check the stamp and timezone of both inputs",
                    duration_text(offset), time_text(radar.start_of(step))));
  }
}

}  // namespace

int64_t GaugeCells::wet_count() const {
  return std::ranges::count_if(depths_mm, [](double depth_mm) { return depth_mm > 0; });
}

Observations::Observations(const Experiment& experiment, Warnings& warnings)
    : radar_(experiment.find_stack("radar")) {
  if (!radar_) experiment.fail("inputs.radar", "is needed; give a grid of rain");
  if (std::min(grid().nx, grid().ny) < kSmallestSide) {
    experiment.fail("inputs.radar",
                    fmt::format("has {}, too few for a pattern; give at least {} along each side",
                                grid().text(), kSmallestSide));
  }
  check_kinds(experiment);
  if (const auto* totals = experiment.find<Stations>("gauges")) {
    take_accumulation(experiment, *totals);
  } else {
    take_archive(experiment, *experiment.find<SeriesTable>("rain"), warnings);
  }
  gauges_.withheld = experiment.withhold;
  gauges_.training = time().span();
  place_gauges(experiment, warnings);
}

void Observations::take_accumulation(const Experiment& experiment, const Stations& totals) {
  TimeAxis time = radar_->time();
  if (time.count != 1) {
    experiment.fail("inputs.gauges",
                    fmt::format("holds one accumulation but the radar has {}, so their intervals "
                                "do not line up; give rain with stations, or one radar field",
                                count_text(time.count, "step")));
  }
  const Window& period = experiment.period;
  if (period.is_given()) {
    if (time.step == 0 && !(period.start && (period.end || period.years))) {
      experiment.fail("period", "needs a start and an end, as the radar names no time; add both");
    }
    const Span span = period.resolve(time.span());
    if (span.end <= span.start) experiment.fail("period", "is empty; let it end after its start");
    time = {span.start, span.end - span.start, 1};
  }
  gauges_.rain.time = time;
  gauges_.stations = totals;
  for (const Station& gauge : totals) {
    gauges_.rain.columns.push_back({gauge.id, {static_cast<float>(gauge.rain_mm)}});
  }
}

void Observations::take_archive(const Experiment& experiment, const SeriesTable& rain,
                                Warnings& warnings) {
  const TimeAxis& all = radar_->time();
  check_intervals(experiment, all, rain.time);
  const Span wanted = experiment.period.resolve(all.span());
  const TimeAxis::Slice slice = all.inside(wanted);
  if (slice.count <= 0) {
    experiment.fail("period", fmt::format("holds no step of the radar, which covers {}; choose "
                                          "times within that",
                                          span_text(all.span())));
  }
  if (!all.span().contains(wanted)) {
    warnings.add(fmt::format("period reaches beyond the radar ({}); only its steps are merged",
                             span_text(all.span())));
  }
  first_radar_step_ = slice.first;
  gauges_.rain.time = all.cut(slice);
  gauges_.stations = locate_gauges(experiment, rain.names());
  for (const Series& column : rain.columns) {
    gauges_.rain.columns.push_back({column.name, std::vector(slice.count, kMissing)});
  }
  int64_t shared_steps = 0;
  for (int64_t step = 0; step < slice.count; ++step) {
    const std::optional<int64_t> row = rain.time.find(time().start_of(step));
    if (!row) continue;
    ++shared_steps;
    for (size_t g = 0; g < rain.columns.size(); ++g) {
      gauges_.rain.columns[g].values[step] = rain.columns[g].values[*row];
    }
  }
  if (shared_steps == 0) {
    experiment.fail("inputs.rain",
                    fmt::format("covers {} and the radar {}, so none of their intervals line up; "
                                "give both for the same time",
                                span_text(rain.time.span()), span_text(time().span())));
  }
}

void Observations::place_gauges(const Experiment& experiment, Warnings& warnings) {
  std::vector<std::string> off_grid;
  for (size_t g = 0; g < gauges_.stations.size(); ++g) {
    const Station& gauge = gauges_.stations[g];
    const std::optional<int64_t> cell = grid().cell_at(gauge.x, gauge.y);
    if (!cell) {
      off_grid.push_back(gauge.id);
    } else if (!experiment.is_withheld(gauge.id)) {
      used_.push_back({*cell, g});
    }
  }
  if (off_grid.size() == gauges_.stations.size()) {
    experiment.fail(experiment.inputs.contains("gauges") ? "inputs.gauges" : "inputs.stations",
                    fmt::format("has no gauge on the radar's grid of {}; check that x and y are "
                                "in the radar's projection and units, or give lon and lat",
                                grid().text()));
  }
  if (used_.empty()) {
    experiment.fail("withhold", "leaves no gauge on the radar's grid; keep at least one");
  }
  std::ranges::stable_sort(used_, {}, &UsedGauge::cell);
  has_one_off_grid_ = !off_grid.empty();
  if (has_one_off_grid_) {
    warnings.add("gauges off the radar's grid are left out: " + list_text(off_grid));
  }
  std::vector<std::string> sharing;
  for (size_t k = 0; k < used_.size(); ++k) {
    if ((k > 0 && used_[k - 1].cell == used_[k].cell) ||
        (k + 1 < used_.size() && used_[k + 1].cell == used_[k].cell)) {
      sharing.push_back(gauges_.stations[used_[k].column].id);
    }
  }
  if (!sharing.empty()) {
    warnings.add("gauges that share a radar cell count as one, with their mean: " +
                 list_text(sharing));
  }
}

GaugeCells Observations::gauge_cells(int64_t step) const {
  GaugeCells result{.has_one_off_grid = has_one_off_grid_};
  int in_cell = 0;
  for (const UsedGauge& gauge : used_) {
    const double depth_mm = gauges_.rain.columns[gauge.column].values[step];
    if (!std::isfinite(depth_mm) || depth_mm < 0) {
      result.lacks_a_value = true;
    } else if (!result.cells.empty() && result.cells.back() == gauge.cell) {
      result.shares_a_cell = true;
      result.depths_mm.back() += (depth_mm - result.depths_mm.back()) / ++in_cell;
    } else {
      result.cells.push_back(gauge.cell);
      result.depths_mm.push_back(depth_mm);
      in_cell = 1;
    }
  }
  return result;
}

int64_t Observations::wettest_step() const {
  std::vector<double> totals_mm(time().count);
  for (const UsedGauge& gauge : used_) {
    const std::vector<float>& depths_mm = gauges_.rain.columns[gauge.column].values;
    for (size_t step = 0; step < totals_mm.size(); ++step) {
      if (depths_mm[step] > 0) totals_mm[step] += depths_mm[step];
    }
  }
  return std::ranges::max_element(totals_mm) - totals_mm.begin();
}

}  // namespace ombros::phase_annealing
