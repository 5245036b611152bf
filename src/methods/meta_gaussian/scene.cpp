#include "methods/meta_gaussian/scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "methods/meta_gaussian/gauge_checks.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr double kCatchmentCellM = 100;
/// Conditioning takes time as the square of the steps, and no storm lasts so many.
constexpr int64_t kMostEventSteps = 20000;

bool has_value(const Series& gauge) {
  return std::ranges::any_of(gauge.values, [](float depth) { return !std::isnan(depth); });
}

void find_gauges(const Experiment& experiment, const Inheritance* inherited, Scene& scene) {
  const auto* stations = experiment.find<Stations>("stations");
  if (const auto* rain = experiment.find<SeriesTable>("rain")) {
    scene.gauges = locate_gauges(experiment, rain->names());
    scene.record = {*rain, scene.gauges, experiment.withhold, experiment.training_span(rain->time)};
    return;
  }
  if (inherited != nullptr) {
    scene.gauges = inherited->gauges;
    scene.record = inherited->record;
  }
  if (stations != nullptr) {
    std::vector<std::string> ids;
    for (const Station& station : *stations) ids.push_back(station.id);
    scene.gauges = locate_gauges(experiment, ids);
  }
  if (!experiment.training.is_given()) return;
  if (!scene.record) experiment.fail("training", "has no effect without inputs.rain; use period");
  scene.record->training = experiment.training_span(scene.record->rain.time);
}

void find_places(const Experiment& experiment, Scene& scene, Warnings& warnings) {
  scene.places = choose_places(experiment, scene.gauges, kCatchmentCellM, warnings);
  const Grid* grid = std::get_if<Grid>(&scene.places.simulated);
  if (place_count(scene.places.simulated) == 0) {
    experiment.fail("grid",
                    "is needed, or inputs.stations or inputs.targets, to say where to simulate");
  }
  scene.is_at_gauges = grid == nullptr && experiment.find<Stations>("targets") == nullptr;
  scene.frame.metres_per_unit = metres_per_unit(experiment);
  if (scene.gauges.empty() && grid != nullptr) {
    scene.frame.origin = {grid->x0, grid->y0};
    return;
  }
  const Station& first =
      (scene.gauges.empty() ? std::get<Stations>(scene.places.simulated) : scene.gauges).front();
  scene.frame.origin = {first.x, first.y};
}

void find_times(const Experiment& experiment, const Inheritance* inherited, Scene& scene) {
  scene.step = inherited != nullptr ? inherited->step : experiment.step.value_or(kMinute);
  if (scene.record) scene.step = scene.record->rain.time.step;
  if (inherited != nullptr && scene.step != inherited->step) {
    experiment.fail("inputs.rain",
                    fmt::format("has a step of {0}, but the model was fitted at {1}; give rain at "
                                "{1}, or calibrate again",
                                duration_text(scene.step), duration_text(inherited->step)));
  }
  const Seconds output_step = experiment.step.value_or(scene.step);
  if (output_step % scene.step != 0) {
    experiment.fail("step", fmt::format("is {0}, but the model describes rain over {1}, the "
                                        "gauges' step; use {1} or a multiple of it",
                                        duration_text(output_step), duration_text(scene.step)));
  }
  const Window& period = experiment.period;
  if (!scene.record && !(period.start && (period.end || period.years))) {
    experiment.fail("period",
                    "needs a start and an end where there is no inputs.rain, such as "
                    "{start: 2030-06-01T12:00, end: 2030-06-01T18:00}");
  }
  scene.output =
      experiment.period_axis(scene.record ? scene.record->training : Span{}, output_step);
}

/// A period that overlaps the training event is conditioned on the whole of that event.
Span conditioning_span(const Span& period, const Span& training) {
  if (period.end <= training.start || training.end <= period.start) return period;
  return {std::min(period.start, training.start), std::max(period.end, training.end)};
}

void check_length(const Experiment& experiment, const SeriesTable& rain, const std::string& key) {
  if (rain.time.count <= kMostEventSteps) return;
  experiment.fail(key, fmt::format("covers {} of the record ({}), but the model is for one storm "
                                   "of at most {}; pick one with {}: {{start: ..., end: ...}}",
                                   count_text(rain.time.count, "step"), span_text(rain.time.span()),
                                   count_text(kMostEventSteps), key));
}

void find_conditions(const Experiment& experiment, std::optional<bool> conditional, Scene& scene,
                     Warnings& warnings) {
  if (conditional == false) return;
  const Span period = scene.output.span();
  if (!scene.record || scene.usable_rain(period).columns.empty()) {
    if (!conditional) return;
    experiment.fail("options.conditional",
                    fmt::format("is true, but no gauge in inputs.rain has a value in the period "
                                "({}); give rain for it, or set conditional: false",
                                span_text(period)));
  }
  const SeriesTable rain = scene.usable_rain(conditioning_span(period, scene.record->training));
  check_length(
      experiment, rain,
      experiment.period.is_given() && experiment.training.is_given() ? "period" : "training");
  if ((period.start - rain.time.start) % scene.step != 0) {
    experiment.fail("period", fmt::format("starts inside one of the gauges' steps; start it at {} "
                                          "or a whole number of steps of {} from there",
                                          time_text(rain.time.start), duration_text(scene.step)));
  }
  warn_of_dead_gauges(rain, warnings);
  scene.conditions = scene.event_of(rain);
  scene.first_step = (period.start - rain.time.start) / scene.step;
}

void demand_rain(const Experiment& experiment, const Event& event, const Span& span) {
  constexpr int64_t kLeastWet = 20;
  if (event.wet_count() < kLeastWet) {
    const std::string found = event.wet_count() == 0
                                  ? "is all dry"
                                  : "has only " + count_text(event.wet_count(), "wet value");
    experiment.fail("inputs.rain",
                    fmt::format("{} from {}, and a fit needs {} wet values; pick a storm with "
                                "training, or give parameters",
                                found, span_text(span), kLeastWet));
  }
  std::set<double> wet_rates;
  for (const double rate : event.rates_mm_h) {
    if (rate > 0) wet_rates.insert(rate);
  }
  if (wet_rates.size() == 1) {
    experiment.fail("inputs.rain",
                    "has the same depth in every wet step, so its distribution cannot be fitted; "
                    "sum it to a longer step, or give parameters");
  }
}

}  // namespace

SeriesTable Scene::usable_rain(const Span& span) const {
  SeriesTable rain = record->rain.inside(span);
  std::erase_if(rain.columns, [&](const Series& gauge) {
    return !has_value(gauge) || std::ranges::count(record->withheld, gauge.name) > 0;
  });
  return rain;
}

Event Scene::event_of(const SeriesTable& rain) const {
  Event event{{}, static_cast<double>(step)};
  for (const Series& gauge : rain.columns) {
    const Station* station = find_station(record->stations, gauge.name);
    event.gauges_m.push_back(frame(station->x, station->y));
  }
  for (int64_t t = 0; t < rain.time.count; ++t) {
    for (const Series& gauge : rain.columns) {
      event.rates_mm_h.push_back(gauge.values[t] * (kHour / event.step_s));
    }
  }
  return event;
}

double Scene::share_beyond(double distance_m) const {
  const std::vector<Point> points = points_of(places.simulated);
  const auto far = std::ranges::count_if(points, [&](const Point& point) {
    const Point here = frame(point.x, point.y);
    return std::ranges::all_of(conditions->gauges_m, [&](const Point& gauge) {
      return std::hypot(here.x - gauge.x, here.y - gauge.y) > distance_m;
    });
  });
  return static_cast<double>(far) / static_cast<double>(points.size());
}

Scene set_scene(const Experiment& experiment, const Inheritance* inherited,
                std::optional<bool> conditional, Warnings& warnings) {
  Scene scene;
  find_gauges(experiment, inherited, scene);
  find_times(experiment, inherited, scene);
  find_places(experiment, scene, warnings);
  find_conditions(experiment, conditional, scene, warnings);
  return scene;
}

Event training_event(const Experiment& experiment, const Scene& scene, Warnings& warnings) {
  const Span span = scene.record->training;
  const SeriesTable rain = scene.usable_rain(span);
  check_length(experiment, rain, "training");
  Event event = scene.event_of(rain);
  if (event.places() < 2 || event.steps() < 2) {
    experiment.fail(
        "inputs.rain",
        fmt::format("leaves data at {} over {} for the fit, which needs two or more of "
                    "each; add gauges, withhold fewer, or give parameters",
                    count_text(event.places(), "place"), count_text(rain.time.count, "step")));
  }
  demand_rain(experiment, event, span);

  std::vector<std::string> empty;
  for (const std::string& name : scene.record->rain.names()) {
    if (rain.find(name) == nullptr && !experiment.is_withheld(name)) empty.push_back(name);
  }
  if (!empty.empty()) {
    warnings.add(fmt::format("the fit leaves out {}: no data in this event", list_text(empty)));
  }
  if (span.end - span.start > 3 * kDay) {
    warnings.add(fmt::format(
        "the fit takes {} as one storm with one speed and heading; pick an event with training",
        span_text(span)));
  }
  warn_of_single_tips(rain, warnings);
  warn_of_dead_gauges(rain, warnings);
  return event;
}

}  // namespace ombros::meta_gaussian
