#include "methods/downscale/cost.hpp"

#include <algorithm>

namespace ombros::downscale {
namespace {

// Seconds on one core, measured with benchmarks/downscale.py.
constexpr double kWetValueS = 25e-9;
constexpr double kStoredValueS = 6e-9;
constexpr double kFittedValueS = 35e-9;
constexpr double kRadarValueS = 15e-9;

/// The rain may not exist yet. Days are mostly chosen for their rain; of the steps of years, about
/// half have rain somewhere in a region.
double wet_share(const Plan& plan) {
  return plan.coarse_steps.count * plan.geometry->scales.coarse_step < 30 * kDay ? 1 : 0.5;
}

}  // namespace

Cost estimate_cost(const Plan& plan) {
  const Geometry& geometry = *plan.geometry;
  const Outline outline = plan.outline();
  const auto members = static_cast<double>(plan.experiment.realizations);
  const auto cells = static_cast<double>(geometry.blocks.grid.cells());
  const auto factor = static_cast<double>(geometry.scales.factor());
  const double steps = members * static_cast<double>(outline.time.count);
  const double stored = steps * static_cast<double>(place_count(outline.places));
  const double weather = members * static_cast<double>(outline.weather.days.count) *
                         static_cast<double>(outline.weather.columns.size());
  const auto spell = static_cast<double>(
      std::min(plan.rain->outline().time.count, plan.span_steps() + 2 * Downscaler::kHaloSteps));
  const auto nodes = static_cast<double>(geometry.lattice.nodes());
  constexpr double kExampleValues = 2e5;

  Cost cost;
  cost.shared_bytes = 40 * cells + 4e6;
  cost.item_bytes = 4 * (cells * (factor + 10) + spell * nodes * (2 * factor + 5)) + 4e6;
  cost.disk_bytes = store_bytes(outline.time.count, stored + weather + kExampleValues);
  cost.cpu_seconds = steps * cells * wet_share(plan) * kWetValueS + stored * kStoredValueS;
  cost.items = std::max<int64_t>(1, plan.experiment.realizations * plan.spans());
  if (plan.fit) {
    cost.item_bytes = std::max(cost.item_bytes, 24 * plan.fit->episode_values());
    cost.cpu_seconds += plan.fit->downscaled_values() * kFittedValueS +
                        plan.fit->archive().stored_values() * kRadarValueS;
  }
  return cost;
}

}  // namespace ombros::downscale
