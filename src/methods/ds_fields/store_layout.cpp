#include "methods/ds_fields/store_layout.hpp"

#include <algorithm>
#include <cstring>

#include "schema/groups.hpp"
#include "schema/observed_fields.hpp"
#include "schema/observed_records.hpp"
#include "schema/sources.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int64_t kCatchmentSteps = 256;  ///< in one item
constexpr double kToleratedGap = 0.1;     ///< of a catchment, in an observed field

/// The record's axis; a single field that names no time gets a step.
TimeAxis record_time(const Archive& archive) {
  TimeAxis time = archive.stack.time();
  time.step = archive.step_length;
  return time;
}

}  // namespace

int64_t sample_count(const GridStack& stack) {
  constexpr int64_t kSampleBytes = 64'000'000;
  return std::clamp<int64_t>(kSampleBytes / (4 * stack.grid().cells()), 1, stack.time().count);
}

Group observed_group(const Archive& archive, const Span& training, const Field* elevation,
                     const WeatherVariable* type) {
  const GridStack& stack = archive.stack;
  ObservedFields fields{stack.grid(), record_time(archive), training};
  if (type != nullptr) fields.type_names = type->categories;
  if (elevation != nullptr) fields.elevation_m = elevation->values;
  const int64_t stride = ceil_div(fields.time.count, sample_count(stack));
  std::vector<float> sample_mm;
  sample_mm.reserve(ceil_div(fields.time.count, stride) * fields.grid.cells());
  for (int64_t step = 0; step < fields.time.count; ++step) {
    const Summary summary = archive.is_usable(step) ? archive.summaries[step] : Summary{};
    fields.means_mm.push_back(summary.mean_mm);
    fields.wet_shares.push_back(summary.wet_share);
    const float code = type != nullptr ? type->record.on(archive.day_of(step)) : kMissing;
    fields.types.push_back(std::isnan(code) ? -1 : static_cast<int32_t>(code));
    if (step % stride != 0) continue;
    const GridStack::SharedField field = stack.field(step);
    sample_mm.insert(sample_mm.end(), field->begin(), field->end());
    fields.sample_steps.push_back(static_cast<int32_t>(step));
  }
  Group group;
  add_observed_fields(group, fields, std::move(sample_mm));
  return group;
}

Stage catchment_stage(const GridStack& stack, AreaMeans means) {
  const int64_t steps = stack.time().count;
  return {"reading catchment means", ceil_div(steps, kCatchmentSteps),
          [&stack, steps, means = std::move(means)](int64_t item, Context& context) {
            Bytes bytes;
            const int64_t first = item * kCatchmentSteps;
            for (int64_t step = first; step < std::min(steps, first + kCatchmentSteps); ++step) {
              context.poll();
              const std::vector<float> row = means.of(*stack.field(step), kToleratedGap);
              bytes.append(reinterpret_cast<const char*>(row.data()), row.size() * sizeof(float));
            }
            return bytes;
          }};
}

void add_catchment_record(Group& observed, const Archive& archive, const Span& training,
                          const Stations& catchments, const StageResults& results) {
  const TimeAxis time = record_time(archive);
  const int64_t first = archive.day_of(0);
  SeriesTable table{{time.start, time.step, archive.day_of(time.count - 1) - first + 1}};
  for (size_t k = 0; k < catchments.size(); ++k) {
    std::vector<float> values(table.time.count, kMissing);
    for (int64_t step = 0; step < time.count; ++step) {
      const size_t at = step % kCatchmentSteps * catchments.size() + k;
      std::memcpy(&values[archive.day_of(step) - first],
                  &results.items[step / kCatchmentSteps][at * sizeof(float)], sizeof(float));
    }
    table.columns.push_back({catchments[k].id, std::move(values)});
  }
  add_gauges(observed, {std::move(table), catchments, {}, training}, kCatchmentRecord);
}

Group model_group(const Archive& archive, const SplitLine& line,
                  const std::optional<WeatherTypes>& types, const std::optional<ParetoTail>& tail) {
  Group group;
  group.add("training_step", {{"image", std::ssize(archive.training)}},
            std::vector<int32_t>(archive.training.begin(), archive.training.end()), "",
            "the training images, as indices into the record's time");
  if (tail) {
    group.attributes["tail_threshold"] = tail->threshold_mm();
    group.attributes["tail_scale"] = tail->scale_mm();
    group.attributes["tail_shape"] = tail->shape();
  }
  if (!types) return group;
  group.attributes["split_line"] = std::vector{line.from.x, line.from.y, line.to.x, line.to.y};
  const auto& [left, right] = types->limits_mm();
  if (left.empty()) return group;
  std::vector<double> limits_mm = left;
  limits_mm.insert(limits_mm.end(), right.begin(), right.end());
  group.add("type_limit", {{"side", 2}, {"limit", std::ssize(left)}}, std::move(limits_mm), "mm",
            "limits of the wetter side's mean between strengths; left (NW) first");
  return group;
}

Variable guide_variable() {
  return {"guide_step",
          Variable::Type::int32,
          {"time", "realization"},
          {{"long_name", "the image that guided the field, as an index into the record's time"}}};
}

Variable known_variable() {
  return {kKnown,
          Variable::Type::int8,
          {"time", "y", "x"},
          {{"long_name", "1 where the rain was given, 0 where it was not"}}};
}

}  // namespace ombros::ds_fields
