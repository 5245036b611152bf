#include "methods/ds_fields/known.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/ds_fields/survey.hpp"
#include "methods/shared/places.hpp"

namespace ombros::ds_fields {

KnownRain::KnownRain(const Experiment& experiment, const Grid& grid, const TimeAxis& period,
                     Warnings& warnings)
    : cells_(grid.cells()), stack_(experiment.find_stack("known")) {
  if (const auto* table = experiment.find<SeriesTable>("known")) {
    place_gauges(experiment, *table, grid, warnings);
    index_steps(experiment, table->time, period);
    return;
  }
  if (experiment.inputs.contains("stations")) {
    experiment.fail("inputs.stations",
                    "has no effect without a table of gauges under inputs.known; remove it");
  }
  if (!stack_) return;
  if (!stack_->grid().matches(grid)) {
    experiment.fail("inputs.known",
                    fmt::format("has {}, but inputs.rain has {}; bring both onto one grid",
                                stack_->grid().text(), grid.text()));
  }
  index_steps(experiment, stack_->time(), period);
}

void KnownRain::place_gauges(const Experiment& experiment, const SeriesTable& table,
                             const Grid& grid, Warnings& warnings) {
  std::vector<std::string> outside;
  std::vector<std::string> crowded;
  for (const Station& station : locate_gauges(experiment, table.names())) {
    const std::optional<int64_t> cell = grid.cell_at(station.x, station.y);
    if (!cell) {
      outside.push_back(station.id);
      continue;
    }
    const double offset =
        std::hypot(station.x - grid.x(*cell % grid.nx), station.y - grid.y(*cell / grid.nx));
    const auto other = std::ranges::find(gauges_, *cell, &Gauge::cell);
    if (other != gauges_.end()) crowded.push_back(other->rain->name + " with " + station.id);
    gauges_.push_back({*cell, offset, table.find(station.id)});
  }
  if (gauges_.empty()) {
    experiment.fail(
        "inputs.stations",
        fmt::format("puts no gauge on the grid of inputs.rain, {}; check the projection",
                    grid.text()));
  }
  std::ranges::stable_sort(gauges_, std::greater(), &Gauge::offset);
  if (!outside.empty()) {
    warnings.add("known gauges beyond the grid are left out: " + list_text(outside));
  }
  if (!crowded.empty()) {
    warnings.add("where known gauges share a cell, the one nearest its centre is honoured: " +
                 list_text(crowded));
  }
}

void KnownRain::index_steps(const Experiment& experiment, const TimeAxis& time,
                            const TimeAxis& period) {
  const int64_t first = step_number(period.start, period.step);
  if (time.step == 0) {  // one field that names no time
    if (period.count > 1) {
      experiment.fail("inputs.known", "names no date; set `period` to the one day that it shows");
    }
    steps_[first] = 0;
    return;
  }
  if (time.step != period.step) {
    experiment.fail("inputs.known",
                    fmt::format("has a step of {0}, but inputs.rain has {1}; if it is finer, sum "
                                "it with {{path: FILE, step: {1}}}",
                                duration_text(time.step), duration_text(period.step)));
  }
  for (int64_t step = 0; step < time.count; ++step) {
    const int64_t number = step_number(time.start_of(step), time.step);
    if (number >= first && number < first + period.count) steps_[number] = step;
  }
  if (steps_.empty()) {
    experiment.fail("inputs.known",
                    fmt::format("runs from {} and has no step in the period ({}); change `period`",
                                span_text(time.span()), span_text(period.span())));
  }
}

std::vector<float> KnownRain::field(int64_t number) const {
  const auto found = steps_.find(number);
  if (found == steps_.end()) return {};
  if (stack_) return *stack_->field(found->second);
  std::vector<float> field(cells_, kMissing);
  for (const Gauge& gauge : gauges_) {
    const float rain_mm = gauge.rain->values[found->second];
    if (!std::isnan(rain_mm)) field[gauge.cell] = rain_mm;
  }
  return field;
}

}  // namespace ombros::ds_fields
