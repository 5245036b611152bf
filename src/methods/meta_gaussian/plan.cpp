#include "methods/meta_gaussian/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "methods/meta_gaussian/buckets.hpp"
#include "statistics/aggregation.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr double kCatchmentCellM = 100;
/// No storm lasts so many.
constexpr int64_t kMostEventSteps = 20000;

bool has_value(const Series& gauge) {
  return std::ranges::any_of(gauge.values, [](float depth) { return !std::isnan(depth); });
}

void find_gauges(const Experiment& experiment, const ModelInputs* inherited, Plan& plan) {
  const auto* stations = experiment.find<Stations>("stations");
  if (const auto* rain = experiment.find<SeriesTable>("rain")) {
    plan.gauges = locate_gauges(experiment, rain->names());
    plan.record = {*rain, plan.gauges, experiment.withhold, experiment.training_span(rain->time)};
    return;
  }
  if (inherited != nullptr) {
    plan.gauges = inherited->gauges;
    plan.record = inherited->record;
  }
  if (stations != nullptr) {
    std::vector<std::string> ids;
    for (const Station& station : *stations) ids.push_back(station.id);
    plan.gauges = locate_gauges(experiment, ids);
  }
  if (!experiment.training.is_given()) return;
  if (!plan.record) experiment.fail("training", "has no effect without inputs.rain; use period");
  plan.record->training = experiment.training_span(plan.record->rain.time);
}

void find_places(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  plan.places = choose_places(experiment, plan.gauges, kCatchmentCellM, warnings);
  const Grid* grid = std::get_if<Grid>(&plan.places.simulated);
  if (place_count(plan.places.simulated) == 0) {
    experiment.fail("grid",
                    "is needed, or inputs.stations or inputs.targets, to say where to simulate");
  }
  plan.frame.metres_per_unit = metres_per_unit(experiment);
  if (plan.gauges.empty() && grid != nullptr) {
    plan.frame.origin = {grid->x0, grid->y0};
    return;
  }
  const Station& first =
      (plan.gauges.empty() ? std::get<Stations>(plan.places.simulated) : plan.gauges).front();
  plan.frame.origin = {first.x, first.y};
}

/// By the minute, light rain in a bucket says so little of its own step that chains would hardly
/// move.
Seconds step_to_fit(const Plan& plan) {
  constexpr int64_t kFewestSteps = 12;
  const SeriesTable rain = plan.usable_rain(plan.record->training);
  if (!plan.takes_buckets || tip_depths_mm(rain).empty()) return plan.gauge_step;
  const int64_t factor = step_without_single_tips(rain) / plan.gauge_step;
  return plan.gauge_step * std::max<int64_t>(1, std::min(factor, rain.time.count / kFewestSteps));
}

void find_model_step(const Experiment& experiment, const ModelInputs* inherited, Plan& plan) {
  plan.gauge_step = inherited != nullptr ? inherited->step : experiment.step.value_or(kMinute);
  if (plan.record) plan.gauge_step = plan.record->rain.time.step;
  if (inherited == nullptr) {
    const bool calibrates = plan.record && experiment.file.find("parameters") == nullptr;
    plan.model_step = calibrates ? step_to_fit(plan) : plan.gauge_step;
    return;
  }
  plan.model_step = inherited->step;
  if (plan.model_step % plan.gauge_step == 0) return;
  experiment.fail("inputs.rain",
                  fmt::format("has a step of {0}, but the model was fitted at {1}; give rain at "
                              "{1}, or calibrate again",
                              duration_text(plan.gauge_step), duration_text(plan.model_step)));
}

void find_times(const Experiment& experiment, Plan& plan, Warnings& warnings) {
  const Seconds output_step = experiment.step.value_or(plan.gauge_step);
  plan.step = std::min(output_step, plan.gauge_step);
  if (std::max(output_step, plan.gauge_step) % plan.step != 0) {
    experiment.fail("step",
                    fmt::format("is {0}, which does not fit the gauges' step; use {1} or a "
                                "multiple of it, or a step that divides it",
                                duration_text(output_step), duration_text(plan.gauge_step)));
  }
  if (output_step < plan.model_step && experiment.realizations > 0) {
    warnings.add(fmt::format(
        "the model describes rain over {0}, so members at {1} move smoothly between those steps "
        "but lack shorter bursts: away from the gauges their peaks are those of {0}",
        duration_text(plan.model_step), duration_text(output_step)));
  }
  const Window& period = experiment.period;
  if (!plan.record && !(period.start && (period.end || period.years))) {
    experiment.fail("period",
                    "needs a start and an end where there is no inputs.rain, such as "
                    "{start: 2030-06-01T12:00, end: 2030-06-01T18:00}");
  }
  plan.output = experiment.period_axis(plan.record ? plan.record->training : Span{}, output_step);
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

void find_conditions(const Experiment& experiment, std::optional<bool> conditional, Plan& plan) {
  if (conditional == false) return;
  const Span period = plan.output.span();
  if (!plan.record || plan.usable_rain(period).columns.empty()) {
    if (!conditional) return;
    experiment.fail("options.conditional",
                    fmt::format("is true, but no gauge in inputs.rain has a value in the period "
                                "({}); give rain for it, or set conditional: false",
                                span_text(period)));
  }
  const SeriesTable rain = plan.usable_rain(conditioning_span(period, plan.record->training));
  check_length(
      experiment, rain,
      experiment.period.is_given() && experiment.training.is_given() ? "period" : "training");
  if ((period.start - rain.time.start) % plan.step != 0) {
    experiment.fail("period", fmt::format("starts inside one of the gauges' steps; start it at {} "
                                          "or a whole number of steps of {} from there",
                                          time_text(rain.time.start), duration_text(plan.step)));
  }
  plan.conditions = plan.event_of(rain);
  plan.first_step = (period.start - rain.time.start) / plan.step;
}

/// Imputed drizzle far below a tip would pin a0 and a2, of which the readings say little. Leaving
/// it out of the buckets frees the chains, and loses less than a tenth of the mean rate where it
/// falls.
double trace_rate_mm_h(const Event& event) {
  double least_mm_h = event.mean_rate_mm_h();
  for (const double tip : event.tips_mm_h)
    least_mm_h = tip > 0 ? std::min(least_mm_h, tip) : least_mm_h;
  return least_mm_h / 10;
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

SeriesTable Plan::usable_rain(const Span& span) const {
  SeriesTable rain = record->rain.inside(span);
  std::erase_if(rain.columns, [&](const Series& gauge) {
    return !has_value(gauge) || std::ranges::count(record->withheld, gauge.name) > 0;
  });
  return rain;
}

Event Plan::event_of(const SeriesTable& rain, int64_t factor) const {
  Event event{{}, static_cast<double>(factor * rain.time.step)};
  const double steps_an_hour = kHour / event.step_s;
  const int64_t width = std::ssize(rain.columns);
  event.rates_mm_h.resize(rain.time.count / factor * width);
  for (const Series& gauge : rain.columns) {
    int64_t index = event.gauges();
    for (const float depth_mm : aggregate(gauge.values, factor)) {
      event.rates_mm_h[index] = depth_mm * steps_an_hour;
      index += width;
    }
    const Station* station = find_station(record->stations, gauge.name);
    event.gauges_m.push_back(frame(station->x, station->y));
  }
  if (takes_buckets) event.tips_mm_h = tip_depths_mm(rain);
  for (double& tip : event.tips_mm_h) tip *= steps_an_hour;
  return event;
}

double Plan::share_beyond(double distance_m) const {
  const std::vector<Point> points = points_of(places.simulated);
  const auto far = std::ranges::count_if(points, [&](const Point& point) {
    const Point here = frame(point.x, point.y);
    return std::ranges::all_of(conditions->gauges_m, [&](const Point& gauge) {
      return std::hypot(here.x - gauge.x, here.y - gauge.y) > distance_m;
    });
  });
  return static_cast<double>(far) / static_cast<double>(points.size());
}

Plan make_plan(const Experiment& experiment, const ModelInputs* inherited, const Options& options,
               Warnings& warnings) {
  Plan plan;
  find_gauges(experiment, inherited, plan);
  plan.takes_buckets = options.buckets && (inherited == nullptr || inherited->takes_buckets);
  find_model_step(experiment, inherited, plan);
  find_times(experiment, plan, warnings);
  find_places(experiment, plan, warnings);
  find_conditions(experiment, options.conditional, plan);
  plan.has_noise = options.noise.value_or(std::holds_alternative<Stations>(plan.places.simulated) &&
                                          experiment.find<Stations>("targets") == nullptr);
  return plan;
}

Event training_event(const Experiment& experiment, const Plan& plan, Warnings& warnings) {
  const Span span = plan.record->training;
  const SeriesTable rain = plan.usable_rain(span);
  check_length(experiment, rain, "training");
  Event event = plan.event_of(rain, plan.model_step / plan.gauge_step);
  if (event.places() < 2 || event.steps() < 2) {
    experiment.fail(
        "inputs.rain",
        fmt::format("leaves data at {} over {} for the fit, which needs two or more of "
                    "each; add gauges, withhold fewer, or give parameters",
                    count_text(event.places(), "place"), count_text(rain.time.count, "step")));
  }
  demand_rain(experiment, event, span);
  if (!event.tips_mm_h.empty()) event.trace_mm_h = trace_rate_mm_h(event);

  std::vector<std::string> empty;
  for (const std::string& name : plan.record->rain.names()) {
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
  if (event.tips_mm_h.empty()) warn_of_single_tips(rain, warnings);
  return event;
}

}  // namespace ombros::meta_gaussian
