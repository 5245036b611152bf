#include "methods/ds_fields/cost.hpp"

#include <algorithm>

#include "methods/ds_fields/store_layout.hpp"

namespace ombros::ds_fields {
namespace {

// Measured on one core of an AMD EPYC (Zen 3).
constexpr double kSecondsPerCell = 4.5e-6;
constexpr double kSecondsPerPlace = 4.5e-10;      ///< for each cell, of each cell in its window
constexpr double kSecondsPerCandidate = 3.5e-11;  ///< for each cell, of each pooled cell in it
constexpr double kSecondsPerItem = 1e-4;
constexpr double kSecondsPerValueRead = 2e-8;
constexpr double kBytesPerPooledCell = 9;  ///< the image, its codes and their ranges
constexpr double kBytesPerPathCell = 160;

struct Glimpse {
  double cells = 1;
  double wet_days = 0;  ///< as a share
};

Glimpse glimpse(const Plan& plan, TimeAxis::Slice training) {
  constexpr int64_t kValues = 4'000'000;
  const int64_t looks =
      std::min(training.count, std::clamp<int64_t>(kValues / plan.grid().cells(), 4, 64));
  const float dry_mm = plan.options.field.dry_mm;
  Glimpse seen;
  for (int64_t i = 0; i < looks; ++i) {
    const auto field = plan.stack->field(training.first + i * training.count / looks);
    const Summary summary = Summary::of(*field, plan.grid(), plan.line, dry_mm);
    seen.cells = std::max(seen.cells, static_cast<double>(summary.cells));
    const bool is_wet = plan.options.stationary ? summary.wet_share > 0 : summary.mean_mm > dry_mm;
    seen.wet_days += is_wet ? 1.0 / static_cast<double>(looks) : 0;
  }
  return seen;
}

}  // namespace

Cost estimate_cost(const Plan& plan) {
  const Options& options = plan.options;
  const TimeAxis::Slice training = plan.record.inside(plan.training);
  const Glimpse seen = glimpse(plan, training);
  const auto grid_cells = static_cast<double>(plan.grid().cells());

  auto images = static_cast<double>(options.images);
  if (options.stationary) images = std::min(images, static_cast<double>(training.count));
  if (options.analogues > 0) images = std::min<double>(images, options.analogues);
  // Near an edge a window is cut, which leaves about side (1 - side / (4 length)) along each axis.
  const auto window_of = [&, length = std::sqrt(seen.cells)](int radius) {
    const double side = radius > 0 ? std::min(2.0 * radius + 1, 2 * length) : 2 * length;
    return std::pow(side * (1 - side / (4 * length)), 2);
  };
  double window = window_of(options.field.search_radius);
  if (seen.cells > kLargeField && options.field.detail_radius > 0) {
    const double details = std::min(window, window_of(options.field.detail_radius));
    window = std::lerp(details, window, 1.0 / kCellsPerCoarseCell);
  }
  const double field_seconds =
      seen.cells * (kSecondsPerCell + window * (kSecondsPerPlace + images * kSecondsPerCandidate)) +
      images * grid_cells * kSecondsPerValueRead / 4;

  const int64_t items = plan.experiment.realizations * plan.period.count;
  const double record_values = grid_cells * static_cast<double>(plan.record.count);
  const double sample_values = grid_cells * static_cast<double>(sample_count(*plan.stack));
  const int64_t members = plan.experiment.realizations;
  const std::optional<WeatherPlan>& weather = plan.member_weather;
  // Weather has the images of each day chosen a second time.
  const double weather_seconds =
      weather ? weather->cpu_seconds(members) + static_cast<double>(items) * kSecondsPerItem * 3
              : 0;
  const double places =
      plan.catchments != nullptr ? static_cast<double>(plan.catchments->size()) : grid_cells;
  return {
      .shared_bytes =
          std::min<double>(4 * record_values, GridStack::kDefaultCacheBytes) + 4 * sample_values,
      .item_bytes = grid_cells * (images * kBytesPerPooledCell + kBytesPerPathCell),
      .disk_bytes =
          store_bytes(plan.period.count, static_cast<double>(items) * (places + 2) + sample_values +
                                             (weather ? weather->values(members) : 0)),
      .cpu_seconds = record_values * kSecondsPerValueRead + weather_seconds +
                     static_cast<double>(items) * (kSecondsPerItem + seen.wet_days * field_seconds),
      .items = std::max<int64_t>(items, 1)};
}

}  // namespace ombros::ds_fields
