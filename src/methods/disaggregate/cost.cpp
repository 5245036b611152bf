#include "methods/disaggregate/cost.hpp"

#include <algorithm>

#include "methods/disaggregate/member.hpp"
#include "methods/disaggregate/steering.hpp"
#include "methods/disaggregate/store_layout.hpp"

namespace ombros::disaggregate {
namespace {

/// To split a year of one gauge, in a temperate climate.
double seconds_a_year(const Plan& plan) {
  constexpr double kSecondsADraw = 1.1e-6;
  constexpr double kSecondsAValue = 6e-9;
  const auto in_a_year = [](Seconds length) { return 1 / Span{0, length}.years(); };
  double seconds = kSecondsAValue * in_a_year(plan.time.step);
  for (const Rung& rung : plan.rungs) {
    const double wet_share = rung.block >= kDay ? 0.55 : rung.block > kHour ? 0.3 : 0.13;
    seconds += kSecondsADraw * wet_share * in_a_year(rung.block);
  }
  return seconds;
}

}  // namespace

Cost cost_of(const Plan& plan, int64_t members) {
  constexpr double kIndexBytes = 6e6;  // of one rung
  const auto gauges = static_cast<double>(plan.gauges.size());
  double fine_values = 0;
  for (const SeriesTable& record : plan.records) {
    fine_values += static_cast<double>(record.time.count * (std::ssize(record.columns) + 2));
  }
  const WeatherLayout weather = outline_of(plan).weather;
  const double member_values =
      gauges * static_cast<double>(plan.time.count) +
      static_cast<double>(weather.days.count * std::ssize(weather.columns));
  const int64_t piece = std::min(coarse_steps_in_piece(plan), plan.period.count);
  const int64_t steps_in_piece = piece * plan.coarse_time().step / plan.time.step;
  const double trial_years =
      plan.steering_durations.empty() ? 0 : 2 * kSteeringRounds * kTrialYears;
  const double years = gauges * plan.time.span().years() * static_cast<double>(members);
  return {.shared_bytes = 16 * fine_values + kIndexBytes * static_cast<double>(plan.rungs.size()),
          .item_bytes = 8 * gauges * static_cast<double>(steps_in_piece),
          .disk_bytes = store_bytes(plan.time.count,
                                    fine_values + member_values * static_cast<double>(members)),
          .cpu_seconds = 3e-8 * fine_values + seconds_a_year(plan) * (years + trial_years),
          .items = members * ceil_div(plan.period.count, piece)};
}

}  // namespace ombros::disaggregate
