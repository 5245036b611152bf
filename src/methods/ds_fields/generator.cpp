#include "methods/ds_fields/generator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/ds_fields/store_layout.hpp"
#include "schema/observed_fields.hpp"
#include "schema/sources.hpp"
#include "statistics/sample.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int64_t kWeatherDaysInItem = 3650;

bool surveys_known(const Plan& plan) {
  return plan.known.stack() != nullptr && plan.weather && !plan.weather->has_own_types;
}

Archive archive_of(const Plan& plan, const History& history, Warnings& warnings) {
  return Archive::of(plan.experiment, *plan.stack, plan.record.step,
                     plan.record.inside(plan.training), Survey::from(history.front()), warnings);
}

void check_elevation(const Plan& plan, const std::vector<int>& domain, Warnings& warnings) {
  const int64_t lacking = std::ranges::count_if(
      domain, [&](int cell) { return std::isnan(plan.elevation->values[cell]); });
  if (2 * lacking > std::ssize(domain)) {
    plan.experiment.fail("inputs.elevation",
                         fmt::format("has no value in {} of the {} with rain data; give one that "
                                     "covers the rain's grid, {}",
                                     count_text(lacking), count_text(std::ssize(domain), "cell"),
                                     plan.grid().text()));
  }
  if (lacking > 0) {
    warnings.add(
        fmt::format("inputs.elevation has no value in {} with rain data; the nearest "
                    "cells that have one stand in",
                    count_text(lacking, "cell")));
  }
}

/// The cells to simulate.
std::vector<int> domain_of(const Plan& plan, const Archive& archive, Warnings& warnings) {
  if (plan.elevation != nullptr) check_elevation(plan, archive.domain, warnings);
  if (!plan.options.fill_masked) return archive.domain;
  std::vector<int> domain;
  for (int cell = 0; cell < plan.grid().cells(); ++cell) {
    const bool is_land = plan.elevation == nullptr || !std::isnan(plan.elevation->values[cell]);
    if (is_land || std::ranges::binary_search(archive.domain, cell)) domain.push_back(cell);
  }
  return domain;
}

AreaMeans means_over(const Plan& plan, const std::vector<int>& domain, Warnings& warnings) {
  std::vector<float> mask(plan.grid().cells(), kMissing);
  for (const int cell : domain) mask[cell] = 0;
  return {*plan.catchments, plan.grid(), mask, warnings};
}

/// The weather that members keep on its dates: the record's in a hindcast, or the scenario's.
SeriesTable given_weather(const Plan& plan) {
  if (plan.weather->follows_record) return plan.member_weather->record;
  const auto* scenario = plan.experiment.find<SeriesTable>("scenario");
  return scenario != nullptr ? *scenario : SeriesTable{};
}

}  // namespace

std::optional<Stage> next_stage(const Plan& plan, const History& history) {
  const float dry_mm = plan.options.field.dry_mm;
  if (history.empty()) {
    return Survey::stage("reading the archive", *plan.stack, plan.record.inside(plan.training),
                         plan.line, dry_mm);
  }
  if (history.size() == 1 && surveys_known(plan)) {
    return Survey::stage("reading the known fields", *plan.known.stack(), {}, plan.line, dry_mm);
  }
  if (plan.catchments == nullptr || history.size() > (surveys_known(plan) ? 2 : 1)) return {};
  Warnings given_later;
  const Archive archive = archive_of(plan, history, given_later);
  return catchment_stage(*plan.stack,
                         means_over(plan, domain_of(plan, archive, given_later), given_later));
}

Generator::Generator(const Plan& plan, const History& history, Warnings& warnings)
    : plan_(plan),
      archive_(archive_of(plan, history, warnings)),
      terrain_(
          plan.grid(), domain_of(plan, archive_, warnings),
          plan.elevation != nullptr ? std::span(plan.elevation->values) : std::span<const float>(),
          plan.options.field),
      maker_(archive_, terrain_, plan.options),
      depth_(plan, archive_, warnings) {
  if (plan.catchments != nullptr) means_ = means_over(plan, terrain_.domain(), warnings);
  if (plan.weather) set_up_weather(history, warnings);
  if (plan.options.stationary && plan.period.count > 1 && !plan.known.is_given()) {
    warn_of_persistence(archive_, warnings);
  }
  if (!plan.member_weather) return;
  try_member_weather(
      [&] {
        member_weather_.emplace(plan.experiment, *plan.member_weather, training_means_mm(archive_),
                                given_weather(plan));
      },
      warnings);
}

void Generator::set_up_weather(const History& history, Warnings& warnings) {
  Weather weather = *plan_.weather;
  WeatherVariable& type = weather.type();
  if (!weather.has_own_types) {
    std::vector<Summary> training;
    training.reserve(archive_.training.size());
    for (const int64_t step : archive_.training) training.push_back(archive_.summaries[step]);
    types_.emplace(training, plan_.options.type_quantiles, plan_.options.field.dry_mm);
    type.record = cut_to({}, Days::of(plan_.record));
    for (int64_t step = 0; step < plan_.record.count; ++step) {
      if (!archive_.is_usable(step)) continue;
      type.record.values[archive_.day_of(step) - type.record.first_day] =
          static_cast<float>(types_->of(archive_.summaries[step]));
    }
    if (weather.follows_record) type.scenario = type.record;
    fill_gaps(type.scenario, known_types(history));
  }
  type_ = type;
  choice_.emplace(plan_.experiment, plan_.options, archive_, std::move(weather),
                  Days::of(plan_.period), warnings);
}

/// The weather type that the known values show, on the days that have any.
Daily Generator::known_types(const History& history) const {
  const auto& steps = plan_.known.steps();
  if (steps.empty()) return {};
  const int64_t first = steps.begin()->first;
  Daily types = cut_to({}, {first, steps.rbegin()->first - first + 1});
  const Survey survey = surveys_known(plan_) ? Survey::from(history[1]) : Survey();
  for (const auto& [day, step] : steps) {
    const Summary summary = surveys_known(plan_)
                                ? survey.steps[step]
                                : Summary::of(plan_.known.field(day), plan_.grid(), plan_.line,
                                              plan_.options.field.dry_mm);
    if (summary.cells > 0) types.values[day - first] = static_cast<float>(types_->of(summary));
  }
  return types;
}

Layout Generator::layout(const History& history) const {
  Layout layout{plan_.outline()};
  layout.traits.is_capped_by_record = !depth_.tail();
  if (!member_weather_) layout.weather = {};
  layout.variables.push_back(guide_variable());
  if (type_) layout.variables.push_back(weather_type_variable(type_->categories));
  if (plan_.known.is_given() && !means_ && plan_.experiment.realizations > 0) {
    layout.variables.push_back(known_variable());
  }
  layout.groups[kModelGroup] = model_group(archive_, plan_.line, types_, depth_.tail());
  Group& observed = layout.groups[kObservedGroup] =
      observed_group(archive_, plan_.training, plan_.elevation, type_ ? &*type_ : nullptr);
  observed.attributes["dry_threshold"] = static_cast<double>(plan_.options.field.dry_mm);
  if (plan_.changes) add_change_factors(observed, *plan_.changes);
  if (member_weather_) plan_.member_weather->add_record(observed);
  if (means_) {
    add_catchment_record(observed, archive_, plan_.training, means_->stations(), history.back());
  }
  return layout;
}

Generator::Day Generator::choose_images(int64_t realization, int64_t step, Context& context) const {
  const int64_t number = step_number(plan_.period.start, plan_.period.step) + step;
  Day day{plan_.known.field(number), Random(plan_.experiment.seed, "field", realization, number)};
  day.images = choice_
                   ? choice_->choose(realization, number, !day.known.empty(), day.random, context)
                   : choose_stationary(archive_, plan_.options.images, day.random);
  day.mean_mm = static_cast<float>(mean(to_doubles(day.known)));
  if (std::isnan(day.mean_mm)) day.guide_mm = archive_.summaries[day.images.steps.front()].mean_mm;
  return day;
}

Generator::Day Generator::plan_day(int64_t realization, int64_t step, Context& context) const {
  Day day = choose_images(realization, step, context);
  if (std::isnan(day.guide_mm)) return day;  // known values are never scaled
  const float dry_mm = plan_.options.field.dry_mm;
  const auto is_wet = [&](int64_t other) {
    if (other < 0 || other >= plan_.period.count) return false;
    const Day beside = choose_images(realization, other, context);
    return std::fmax(beside.guide_mm, beside.mean_mm) > dry_mm;
  };
  const bool may_turn_wet = depth_.can_wet_a_day() && day.guide_mm <= dry_mm;
  const Seconds start = plan_.period.start_of(step);
  Random random(plan_.experiment.seed, "areal depth", realization, start);
  day.mean_mm = depth_.mean_mm(day.guide_mm, start,
                               may_turn_wet && (is_wet(step - 1) || is_wet(step + 1)), random);
  // A trace of rain cannot be multiplied into a wet field.
  if (may_turn_wet && day.mean_mm > std::max(dry_mm, 2 * day.guide_mm)) {
    std::vector<int64_t> steps = depth_.images_near(day.mean_mm, random);
    if (steps.empty()) return day;
    day.images.steps = std::move(steps);
    day.guide_mm = archive_.summaries[day.images.steps.front()].mean_mm;
  }
  return day;
}

int64_t Generator::weather_items() const {
  return member_weather_ ? ceil_div(plan_.member_weather->layout.days.count, kWeatherDaysInItem)
                         : 0;
}

// The mean that a day is planned to have stands for that of its field, which is not made here.
void Generator::write_weather(int64_t member, int64_t item, Context& context, Sink& sink) const {
  const TimeAxis& days = plan_.member_weather->layout.days;
  const int64_t first_step =
      step_number(days.start, kDay) - step_number(plan_.period.start, plan_.period.step);
  const auto rain = [&](const TimeAxis::Slice& asked) {
    std::vector<float> means_mm(asked.count, kMissing);
    for (int64_t i = 0; i < asked.count; ++i) {
      const int64_t step = first_step + asked.first + i;
      if (step < 0 || step >= plan_.period.count) continue;
      context.poll();
      means_mm[i] = plan_day(plan_.experiment.first_realization + member, step, context).mean_mm;
    }
    return means_mm;
  };
  const int64_t first = item * kWeatherDaysInItem;
  member_weather_->write(member, {first, std::min(kWeatherDaysInItem, days.count - first)}, rain,
                         sink);
}

void Generator::write_day(int64_t member, int64_t step, Context& context, Sink& sink) const {
  Day day = plan_day(plan_.experiment.first_realization + member, step, context);
  FieldMaker::Made made = maker_.make(day.images.steps, day.known, day.random, context);
  if (day.guide_mm > 0 && day.mean_mm != day.guide_mm) {
    for (float& rain_mm : made.rain_mm) rain_mm *= day.mean_mm / day.guide_mm;
  }

  sink.write_rain(step, member, means_ ? means_->of(made.rain_mm) : std::move(made.rain_mm));
  const auto write_one = [&](const char* name, int64_t value) {
    sink.write({name, {step, member}, {1, 1}, std::vector{static_cast<int32_t>(value)}});
  };
  write_one("guide_step", made.guide);
  if (choice_) write_one(kWeatherType, day.images.weather_type);
  if (member == 0 && plan_.known.is_given() && !means_) {
    const Grid& grid = plan_.grid();
    std::vector<int8_t> flags(grid.cells());
    std::ranges::transform(day.known, flags.begin(), [](float rain) { return !std::isnan(rain); });
    sink.write({kKnown, {step, 0, 0}, {1, grid.ny, grid.nx}, std::move(flags)});
  }
}

}  // namespace ombros::ds_fields
