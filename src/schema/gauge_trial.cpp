#include "schema/gauge_trial.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace ombros {

std::optional<GaugeTrial> GaugeTrial::plan(const ObservedGauges& observed, Seconds output_step) {
  constexpr int64_t kMostValues = 8'000'000 / kRecords;
  constexpr int64_t kFewestGauges = 3;
  const TimeAxis& record = observed.rain.time;
  const TimeAxis::Slice training = record.inside(observed.training);
  std::vector<std::pair<int64_t, const Station*>> by_coverage;
  for (const Series& column : observed.rain.columns) {
    const auto values = std::span(column.values).subspan(training.first, training.count);
    const int64_t known = std::ranges::count_if(values, [](float mm) { return !std::isnan(mm); });
    const Station* gauge = find_station(observed.stations, column.name);
    if (known > 0 && gauge != nullptr) by_coverage.emplace_back(-known, gauge);
  }
  GaugeTrial trial{
      TimeAxis::covering(record.cut(training).span(), std::max(record.step, output_step))};
  if (by_coverage.empty() || trial.time.count == 0) return std::nullopt;
  std::ranges::sort(by_coverage);
  const int64_t count =
      std::min(std::ssize(by_coverage), std::max(kFewestGauges, kMostValues / trial.time.count));
  for (int64_t g = 0; g < count; ++g) trial.gauges.push_back(*by_coverage[g].second);
  trial.time.count = std::min(trial.time.count, kMostValues / count);
  return trial;
}

void GaugeTrial::add_to(Layout& layout) const {
  add_time(layout.groups[kGroup], time);
  add_stations(layout.groups[kGroup], gauges);
  const std::vector<Dimension> shape{
      {"trial_record", kRecords}, {"trial_step", time.count}, {"trial_gauge", std::ssize(gauges)}};
  layout.dimensions.insert(layout.dimensions.end(), shape.begin(), shape.end());
  layout.variables.push_back(
      {.name = kVariable,
       .dimensions = {shape[0].name, shape[1].name, shape[2].name},
       .attributes = {{"long_name", "rainfall per step simulated at the gauges, for the report"}},
       .units = "mm"});
}

std::optional<GaugeTrial> GaugeTrial::read(const Groups& groups) {
  const auto found = groups.find(kGroup);
  if (found == groups.end()) return std::nullopt;
  return GaugeTrial{read_time(found->second), read_stations(found->second)};
}

}  // namespace ombros
