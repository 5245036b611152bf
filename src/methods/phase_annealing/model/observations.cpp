#include "methods/phase_annealing/model/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <numeric>

#include "core/text.hpp"
#include "methods/shared/places.hpp"
#include "statistics/gauge_faults.hpp"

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

Observations::Observations(const Experiment& experiment, bool screens_gauges, Warnings& warnings)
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
  if (!screens_gauges) return;
  const auto* rain = experiment.find<SeriesTable>("rain");
  rain != nullptr ? screen_series(*rain) : screen_totals();
  warn_of_faulty(warnings);
}

// A shower can miss one gauge or hit it alone, so the radar must speak against the gauge too.
void Observations::screen_totals() {
  Stations stations;
  for (const UsedGauge& gauge : used_) stations.push_back(gauges_.stations[gauge.column]);
  const auto radar_at = [&](const OddGauge& odd) { return (*radar_mm(0))[used_[odd.gauge].cell]; };
  for (const OddGauge& dead : dead_totals(stations)) {
    if (looks_dead(dead.own_mm, radar_at(dead))) used_[dead.gauge].faults = {{0, 1}};
  }
  for (const OddGauge& wild : wild_totals(stations)) {
    if (5 * radar_at(wild) < wild.own_mm) used_[wild.gauge].faults = {{0, 1}};
  }
}

// The whole table is searched, so that what is found does not depend on the period.
void Observations::screen_series(const SeriesTable& rain) {
  SeriesTable in_use{rain.time};
  for (const UsedGauge& gauge : used_) in_use.columns.push_back(rain.columns[gauge.column]);
  for (const OddGauge& dead : dead_spells(in_use)) {
    const TimeAxis::Slice steps = time().inside(rain.time.cut(dead.steps).span());
    if (steps.count > 0) used_[dead.gauge].faults.push_back(steps);
  }
}

void Observations::warn_of_faulty(Warnings& warnings) const {
  std::vector<std::string> faulty;
  for (const UsedGauge& gauge : used_) {
    const std::string& name = gauges_.stations[gauge.column].id;
    for (const TimeAxis::Slice& steps : gauge.faults) {
      faulty.push_back(time().count == 1
                           ? name
                           : fmt::format("{} ({}, {})", name, count_text(steps.count, "step"),
                                         span_text(time().cut(steps).span())));
    }
  }
  if (faulty.empty()) return;
  warnings.add(fmt::format(
      "gauges that look faulty are left out of the merge: {}; options.screen_gauges: false keeps "
      "them",
      list_text(faulty)));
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
  const auto holds_step = [&](const TimeAxis::Slice& steps) {
    return step >= steps.first && step < steps.first + steps.count;
  };
  int in_cell = 0;
  for (const UsedGauge& gauge : used_) {
    const double depth_mm = gauges_.rain.columns[gauge.column].values[step];
    if (!std::isfinite(depth_mm) || depth_mm < 0) {
      result.lacks_a_value = true;
    } else if (std::ranges::any_of(gauge.faults, holds_step)) {
      result.has_a_faulty_one = true;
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

const std::string& Observations::gauge_name(int64_t cell) const {
  const auto found = std::ranges::lower_bound(used_, cell, {}, &UsedGauge::cell);
  assert(found != used_.end() && found->cell == cell);
  return gauges_.stations[found->column].id;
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
