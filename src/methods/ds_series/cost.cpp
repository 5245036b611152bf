#include "methods/ds_series/cost.hpp"

#include "methods/ds_series/simulator.hpp"

namespace ombros::ds_series {

// The constants were measured on one core of an AMD EPYC (Zen 3).
Cost estimate_cost(const Plan& plan, const Variables& variables, int64_t trial_days,
                   double training_bytes) {
  const int64_t members = plan.experiment.realizations;
  const auto steps = static_cast<double>(plan.period.count);
  const double days = steps * static_cast<double>(members);
  const auto record_days = static_cast<double>(plan.training_days());
  const auto gauges = static_cast<double>(plan.gauges.size());
  const auto places = static_cast<double>(place_count(plan.places.stored()));
  const int64_t items = members * Simulator::blocks_in(plan.period.count);
  const std::optional<GaugeTrial> trial = Simulator::gauge_trial_of(plan);
  const double gauge_trial_days =
      trial ? static_cast<double>(GaugeTrial::kRecords * trial->time.count) : 0;

  double open_share = 1;
  double fill_s = 0;
  if (!plan.known_mm.empty()) {
    const Daily known_mm = mean_of(plan.known_mm);
    open_share -=
        static_cast<double>(known_mm.known_days(plan.first_simulated_day, plan.period.count)) /
        steps;
    fill_s = plan.is_network() ? 2e-7 * record_days * gauges : 0;
  }
  const double patch_s =
      9e-7 + (plan.options.paper ? 7e-10 : 1e-9) * record_days / kYearDays * variables.terms();
  const double search_s = patch_s / variables.patch_days() *
                          (open_share * days + gauge_trial_days + static_cast<double>(trial_days));
  const double refit_s = plan.experiment.refits > 0 ? record_days * (5e-7 + 6e-8 * gauges) : 0;
  const double depths_s = days * (5e-8 + (plan.changes ? 2e-8 : 4e-9) * gauges +
                                  (plan.interpolates() ? 1.5e-8 : 8e-9) * places);
  const double interpolated =
      plan.interpolates() ? static_cast<double>(place_count(plan.places.simulated)) : 0;
  const double setup_s =
      0.1 + 1e-9 * record_days * gauges * gauges + interpolated * (2e-6 + 3e-8 * gauges);

  const double source_values = plan.is_elsewhere() ? 0 : days * places;
  const double trial_values =
      trial ? gauge_trial_days * static_cast<double>(trial->gauges.size()) : 0;
  const double values = days * places + source_values + trial_values + record_days * (gauges + 2) +
                        (plan.weather ? plan.weather->values(members) : 0);
  const double record_bytes = 4 * record_days * gauges;
  return {
      .shared_bytes = 2 * training_bytes + 8 * record_bytes +
                      (plan.known_mm.empty() ? 0 : 3 * steps * gauges) +
                      (plan.interpolates() ? Interpolation::memory_bytes(std::llround(places)) : 0),
      .item_bytes = 6e6 + (plan.experiment.refits > 0 ? training_bytes + 2 * record_bytes : 0),
      .disk_bytes = store_bytes(plan.period.count, values),
      .cpu_seconds = setup_s + search_s + depths_s +
                     static_cast<double>(items) * (refit_s + fill_s) +
                     (plan.weather ? plan.weather->cpu_seconds(members) : 0),
      .items = items};
}

}  // namespace ombros::ds_series
