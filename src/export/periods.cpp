#include "export/periods.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace ombros::exports {
namespace {

int64_t month_of(Seconds instant) {
  const Date date = date_of(instant);
  return date.year * 12 + date.month - 1;
}

Seconds start_of_month(int64_t month) {
  const int64_t year = floor_div(month, 12);
  return start_of({year, static_cast<int>(month - year * 12) + 1, 1});
}

/// How long after midnight the first step of a day starts: 9 hours for days read at 09:00.
Seconds offset_in_day(const TimeAxis& time) {
  return kDay % time.step == 0 ? time.start - floor_div(time.start, time.step) * time.step : 0;
}

/// The steps from `--from` to `--to`. A step belongs to the date on which it starts.
TimeAxis chosen_steps(const TimeAxis& stored, const Request& request, Warnings& warnings) {
  const auto instant = [&](const Stamp& stamp, Seconds into_day) {
    return stamp.instant + (stamp.is_date ? offset_in_day(stored) + into_day : 0);
  };
  Span wanted = stored.span();
  if (request.from) wanted.start = instant(*request.from, 0);
  if (request.to) wanted.end = instant(*request.to, kDay);
  const TimeAxis::Slice slice = stored.inside(wanted);
  if (slice.count == 0) {
    throw InputError(
        fmt::format("--from and --to leave no whole step of the store, which has steps of {} from "
                    "{}; choose dates within that, the earlier first",
                    duration_text(stored.step), span_text(stored.span())));
  }
  TimeAxis chosen = stored.cut(slice);
  if (chosen.span() != wanted) {
    warnings.add(fmt::format("{} was asked for, but the store's steps within it cover only {}",
                             span_text(wanted), span_text(chosen.span())));
  }
  return chosen;
}

Periods equal_periods(const TimeAxis& steps, Seconds length) {
  if (length < steps.step) {
    throw InputError(fmt::format(
        "--step is {}, finer than the store's {}, and dividing steps evenly would flatten their "
        "peaks. Run the experiment at a finer step, or add a link with `method: disaggregate` "
        "or `downscale` under `then`; or export at {} or a multiple of it",
        duration_text(length), duration_text(steps.step), duration_text(steps.step)));
  }
  if (length % steps.step != 0) {
    throw InputError(
        fmt::format("--step is {}, which would split the store's steps of {}; give a multiple, "
                    "such as {}",
                    duration_text(length), duration_text(steps.step),
                    duration_text(ceil_div(length, steps.step) * steps.step)));
  }
  return {TimeAxis::covering(steps.span(), length)};
}

Periods calendar_periods(const TimeAxis& steps, int months, int year_start) {
  if (kDay % steps.step != 0) {
    throw InputError(
        fmt::format("--step: the store's steps of {} do not fill days, so they cannot be summed "
                    "to months or years; give a multiple of that step",
                    duration_text(steps.step)));
  }
  const Seconds offset = offset_in_day(steps);
  const int64_t first_whole = month_of(steps.start - offset - 1) + 1;
  const int64_t first = ceil_div(first_whole - (year_start - 1), months) * months + year_start - 1;
  const int64_t count = (month_of(steps.span().end - offset) - first) / months;
  return {{start_of_month(first) + offset, 0, std::max<int64_t>(0, count)}, months};
}

void demand_one_raster(const TimeAxis& steps) {
  const auto is_off = [&](Seconds start) { return (start - steps.start) % steps.step != 0; };
  if (std::ranges::none_of(steps.starts, is_off)) return;
  throw InputError(
      "the store's steps start at uneven times, so they make no regular series; export them as "
      "they are, with --format csv or netcdf and without --step");
}

}  // namespace

Seconds Periods::start_of(int64_t i) const {
  if (months == 0) return time.start_of(i);
  const int64_t first = month_of(time.start);
  return start_of_month(first + i * months) + time.start - start_of_month(first);
}

std::string Periods::step_text() const {
  if (months > 0) return months == 1 ? "month" : "year";
  return time.step > 0 ? duration_text(time.step) : "";
}

int64_t Periods::steps_in(Seconds duration, const std::string& flag) const {
  if (duration % time.step == 0) return duration / time.step;
  throw InputError(
      fmt::format("{} has {}, which is no whole number of steps of {}; give a multiple, such as {}",
                  flag, duration_text(duration), duration_text(time.step),
                  duration_text(ceil_div(duration, time.step) * time.step)));
}

Periods choose_periods(const TimeAxis& stored, const Request& request, bool consecutive,
                       Warnings& warnings) {
  const bool sums = request.step || request.step_months > 0;
  if (stored.step == 0) {
    if (!consecutive && !sums && !request.from && !request.to && !request.start) return {stored};
    throw InputError(
        "the store holds one accumulation that names no time; export it with --format csv or "
        "netcdf and no dates or steps, or run the experiment again with a `period`");
  }
  const TimeAxis steps = chosen_steps(stored, request, warnings);
  if (!sums && !consecutive) return {steps};
  demand_one_raster(steps);
  Periods periods =
      request.step_months > 0
          ? calendar_periods(steps, request.step_months, request.year_start.value_or(1))
          : equal_periods(steps, request.step.value_or(steps.step));
  if (periods.count() == 0) {
    throw InputError(fmt::format("--step is {}, but {} holds no whole one; choose a shorter step",
                                 periods.step_text(), span_text(steps.span())));
  }
  if (periods.span() != steps.span()) {
    warnings.add(fmt::format("whole steps of --step {} cover only {}; the rest of {} is left out",
                             periods.step_text(), span_text(periods.span()),
                             span_text(steps.span())));
  }
  return periods;
}

}  // namespace ombros::exports
