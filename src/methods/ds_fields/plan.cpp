#include "methods/ds_fields/plan.hpp"

#include <fmt/format.h>

#include "methods/shared/area_means.hpp"
#include "methods/shared/change_factors.hpp"
#include "methods/shared/depth_change.hpp"
#include "methods/shared/places.hpp"
#include "methods/shared/weather/weather_generator.hpp"

namespace ombros::ds_fields {
namespace {

/// Squared lags fit an int, and the row and column of a tile one word.
constexpr int64_t kLongestSide = 32'000;

TimeAxis record_axis(const Experiment& experiment, const GridStack& stack, bool stationary) {
  TimeAxis time = stack.time();
  if (time.step == 0) time.step = kDay;
  if (time.step != kDay && !stationary) {
    experiment.fail("inputs.rain",
                    fmt::format("has a step of {}, and weather is daily; sum it to days with "
                                "{{path: FILE, step: 1d}}, or set options.stationary: true",
                                duration_text(time.step)));
  }
  return time;
}

/// A table of weather is simulated from its first day to its last, unless `period` says otherwise.
Span usual_period(const Experiment& experiment, const Span& training) {
  const auto* scenario = experiment.find<SeriesTable>("scenario");
  return scenario != nullptr ? scenario->time.span() : training;
}

void check_line(const Experiment& experiment, const SplitLine& line, const Grid& grid) {
  int right = 0;
  for (const int64_t row : {int64_t{0}, grid.ny - 1}) {
    for (const int64_t column : {int64_t{0}, grid.nx - 1}) {
      right += line.side(grid.x(column), grid.y(row));
    }
  }
  if (right == 0 || right == 4) {
    experiment.fail(
        "options.split_line",
        fmt::format("does not cross the grid, {}; give it in the grid's coordinates", grid.text()));
  }
}

/// Fields that are drawn whatever the season have no monthly statistics to change.
std::vector<std::string> unsupported_changes(bool stationary) {
  std::vector<std::string> columns = DepthChange::unsupported();
  if (stationary) columns.insert(columns.end(), {"mean", "variance", "dry"});
  return columns;
}

std::optional<WeatherPlan> plan_member_weather(const Plan& plan, std::span<const int64_t> days,
                                               Warnings& warnings) {
  std::optional<WeatherPlan> weather;
  const auto prepare = [&] {
    Warnings if_it_is_used;
    weather = WeatherPlan::of(plan.experiment, plan.period, plan.options.latitude_deg, plan.changes,
                              if_it_is_used);
    if (!weather) return;
    // Any depth will do: the archive is not read yet, and only its days count here.
    Daily rain_mm{days.front(), std::vector(days.back() - days.front() + 1, kMissing)};
    for (const int64_t day : days) rain_mm.values[day - days.front()] = 1;
    demand_shared_days(plan.experiment, *weather, rain_mm);
    for (const std::string& text : if_it_is_used.texts()) warnings.add(text);
  };
  return try_member_weather(prepare, warnings) ? weather : std::nullopt;
}

}  // namespace

bool try_member_weather(const std::function<void()>& prepare, Warnings& warnings) {
  try {
    prepare();
    return true;
  } catch (const InputError& error) {
    warnings.add(fmt::format(
        "the weather chooses the images, but members get none of their own: {}", error.what()));
    return false;
  }
}

Plan::Plan(const Experiment& its_experiment, Options its_options, Warnings& warnings)
    : experiment(its_experiment),
      options(std::move(its_options)),
      stack(experiment.find_stack("rain")),
      record(record_axis(experiment, *stack, options.stationary)),
      training(experiment.training_span(record)),
      period(experiment.period_axis(usual_period(experiment, training), record.step)),
      elevation(experiment.find<Field>("elevation")),
      catchments(experiment.find<Catchments>("catchments")),
      line(SplitLine::of(options.split_line, grid())),
      known(experiment, grid(), period, warnings),
      changes(change_factors_of(experiment, warnings, unsupported_changes(options.stationary))) {
  if (std::max(grid().nx, grid().ny) > kLongestSide) {
    experiment.fail(
        "inputs.rain",
        fmt::format("has {}, and ds-fields takes at most 32,000 a side; cut it with `window`",
                    grid().text()));
  }
  if (elevation != nullptr && !elevation->grid.matches(grid())) {
    experiment.fail("inputs.elevation",
                    fmt::format("has {}, but inputs.rain has {}; bring both onto one grid",
                                elevation->grid.text(), grid().text()));
  }
  if (catchments != nullptr) {
    Warnings given_once_the_domain_is_known;
    const AreaMeans refuses_those_off_the_grid(*catchments, grid(), {},
                                               given_once_the_domain_is_known);
  }
  if (options.stationary) {
    for (const std::string key : {"weather", "scenario"}) {
      if (!experiment.inputs.contains(key)) continue;
      experiment.fail("inputs." + key, "has no effect with stationary: true; remove one of them");
    }
    return;
  }
  if (!options.split_line.empty()) check_line(experiment, line, grid());
  const TimeAxis trained = record.cut(record.inside(training));
  weather = read_weather(experiment, options, Days::of(trained), Days::of(period), warnings);
  std::vector<int64_t> days(trained.count);
  for (int64_t i = 0; i < trained.count; ++i) days[i] = step_number(trained.start_of(i), kDay);
  demand_seasons(experiment, days, Days::of(period), options.season);
  member_weather = plan_member_weather(*this, days, warnings);
}

Outline Plan::outline() const {
  const bool has_scenario = experiment.inputs.contains("scenario");
  return {period,
          OutputPlaces{grid(), catchments != nullptr ? *catchments : Catchments{}}.stored(),
          {.structure = Traits::Structure::fields,
           .follows_dates = has_scenario || known.is_given(),
           .follows_scenario = has_scenario,
           .has_independent_steps = options.stationary,
           .copies_record = true,
           .is_capped_by_record = !options.has_pareto_tail,
           .holds_catchment_means = catchments != nullptr,
           .has_changed_climate = changes.has_value(),
           .wet_threshold_mm = options.field.dry_mm,
           .record_years = Span{0, record.inside(training).count * record.step}.years()},
          member_weather ? member_weather->layout : WeatherLayout{}};
}

}  // namespace ombros::ds_fields
