#pragma once

// Where the temperatures of the fine record and of the members come from.

#include "methods/disaggregate/daily_temperature.hpp"
#include "methods/disaggregate/plan.hpp"

namespace ombros::disaggregate {

/// Those of `inputs.weather`, or else of the weather that the link before observed. A day's is its
/// `temperature`, or the mean of `tmin` and `tmax`. It reads groups.
[[nodiscard]] DailyTemperature observed_temperature(const Experiment& experiment, const Plan& plan);

/// One for every day of a fine record, with the month's mean in gaps. None unless they are known
/// on a third of the days on which it rained.
[[nodiscard]] DailyTemperature temperature_of_record(const DailyTemperature& observed,
                                                     const SeriesTable& record);

[[nodiscard]] bool members_have_temperature(const Plan& plan);

/// Those of the days that a span touches, if the members have any. `observed` serves rain that
/// fell on its dates.
[[nodiscard]] DailyTemperature temperature_of_member(const Plan& plan,
                                                     const DailyTemperature& observed,
                                                     int64_t realization, const Span& span);

}  // namespace ombros::disaggregate
