#include "methods/meta_gaussian/cost.hpp"

#include <algorithm>

#include "methods/meta_gaussian/simulate/kriging_weights.hpp"

namespace ombros::meta_gaussian {
namespace {

double member_seconds(const Plan& plan, const Options& options, double values) {
  const auto steps = static_cast<double>(plan.steps());
  double seconds = values * (plan.has_noise ? 1.5e-8 : 5e-9);
  if (plan.conditions) seconds += conditioning_seconds(*plan.conditions, values);
  if (options.uses_multigrid) {
    const auto rows = static_cast<double>(multigrid_rows(plan, options));
    return seconds + steps * rows * rows * (8e-12 * rows + 8e-9);
  }
  return seconds +
         static_cast<double>(options.waves) * (2.5e-6 + 3.5e-9 * steps + 3.8e-11 * values);
}

}  // namespace

int64_t multigrid_rows(const Plan& plan, const Options& options) {
  const Multigrid multigrid{.neighbours = std::min(options.neighbours, plan.steps() - 1),
                            .event = plan.conditions ? &*plan.conditions : nullptr};
  return multigrid.largest_matrix(place_count(plan.places.simulated));
}

Cost simulation_cost(const Plan& plan, const Options& options, const MemberWriter& writer,
                     int64_t members) {
  const double readings =
      plan.record
          ? static_cast<double>(plan.record->rain.time.count * std::ssize(plan.record->stations))
          : 0;
  const auto rows = static_cast<double>(options.uses_multigrid ? multigrid_rows(plan, options) : 0);
  const double values = static_cast<double>(members * plan.output.count) *
                        static_cast<double>(place_count(plan.places.stored()));
  return {
      .shared_bytes = 200 * readings,
      .item_bytes = 1e7 + 8 * rows * rows + (members > 0 ? 6 * writer.values_in_piece() : 0) +
                    (plan.conditions && members > 0 ? kriging_bytes(*plan.conditions) : 0),
      .disk_bytes = store_bytes(plan.output.count, values + readings),
      .cpu_seconds = static_cast<double>(members) * member_seconds(plan, options, writer.values()),
      .items = std::max<int64_t>(members, 1)};
}

void add_draws_cost(double draws, Cost& cost) {
  cost.shared_bytes += 4 * sizeof(Parameters) * draws;
  cost.disk_bytes += sizeof(Parameters) * draws;
}

void add_calibration_cost(const Calibration& calibration, Cost& cost) {
  const int64_t chains = calibration.options().chains;
  add_draws_cost(calibration.expected_draws() * static_cast<double>(chains), cost);
  cost.item_bytes = std::max(cost.item_bytes, calibration.chain_bytes());
  cost.cpu_seconds += calibration.expected_seconds();
  cost.items = std::max(cost.items, chains);
}

}  // namespace ombros::meta_gaussian
