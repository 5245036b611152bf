#include "methods/neyman_scott/simulate/simulator.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/shared/refits.hpp"
#include "methods/shared/weather/weather_generator.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr int64_t kItemValues = 1 << 24;
constexpr Seconds kLongestItem = 9131 * kDay;  // 25 years
constexpr int64_t kWeatherItemDays = 18263;    // 50 years
constexpr double kMostCellsPerStorm = 3e6;

void demand_drawable(const Experiment& experiment, const Model& model, const Region& region) {
  const StormSource source(model, region, experiment.seed);
  for (int layer = 0; layer < model.layers(); ++layer) {
    if (source.cells_per_storm(layer) <= kMostCellsPerStorm) continue;
    throw InputError(fmt::format(
        "{}: a storm would have {:.2g} cells over the {:.0f} by {:.0f} km that hold the gauges and "
        "the simulated places; check that all coordinates are metres in one projection, and that "
        "any given rho is per km2",
        experiment.file.origin, source.cells_per_storm(layer), region.width_km, region.height_km));
  }
}

/// The gauges that the model was fitted to or given at.
Stations node_gauges(const Model& model) {
  Stations nodes;
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    const auto is_node = [&](const MonthModel& month) { return month.sites[gauge].is_node; };
    if (std::ranges::any_of(model.types.front(), is_node)) nodes.push_back(model.gauges[gauge]);
  }
  return nodes;
}

TimeAxis::Slice stretch_of(int64_t index, int64_t length, int64_t total) {
  return {index * length, std::min(length, total - index * length)};
}

}  // namespace

Simulator::Simulator(Model model, std::vector<Model> refits, const Experiment& experiment,
                     const Plan& plan, Warnings& warnings)
    : experiment_(experiment),
      plan_(plan),
      model_(std::move(model)),
      refits_(std::move(refits)),
      region_(SimulatedPlaces::region_of(model_, plan.places.simulated)),
      trial_items_(plan.trial ? GaugeTrial::kRecords : 0),
      rain_items_(ceil_div(plan.time.count, steps_per_item(plan))),
      weather_items_(plan.weather ? ceil_div(plan.weather->layout.days.count, kWeatherItemDays)
                                  : 0) {
  kept_.emplace_back(&model_, std::make_shared<const RainGenerator>(
                                  model_, region_, experiment.seed, plan.places,
                                  experiment.find<Field>("elevation"), warnings));
  if (experiment.realizations == 0) return;
  demand_drawable(experiment, model_, region_);
  for (const Model& refit : refits_) demand_drawable(experiment, refit, region_);
  if (!plan.weather) return;
  weather_ =
      std::make_unique<const WeatherGenerator>(experiment, *plan.weather, plan.observed_mean_mm);
}

Simulator::~Simulator() = default;

int64_t Simulator::steps_per_item(const Plan& plan) {
  return std::clamp<int64_t>(kItemValues / place_count(plan.places.stored()), 1,
                             kLongestItem / plan.time.step);
}

const Model& Simulator::model_of(int64_t realization) const {
  return refits_.empty() ? model_ : refits_[fit_of(realization, std::ssize(refits_))];
}

Simulator::SharedGenerator Simulator::generator_at(const OutputPlaces& places, const Region& region,
                                                   const Model& model) const {
  Warnings unheard;  // the first generator has given them
  return std::make_shared<const RainGenerator>(model, region, experiment_.seed, places,
                                               experiment_.find<Field>("elevation"), unheard);
}

Simulator::SharedGenerator Simulator::generator_of(const Model& model) const {
  std::unique_lock lock(mutex_);
  for (const auto& [owner, generator] : kept_) {
    if (owner == &model) return generator;
  }
  lock.unlock();  // two threads may then make the same one, but none waits for another's
  SharedGenerator generator = generator_at(plan_.places, region_, model);
  lock.lock();
  kept_.emplace_front(&model, generator);
  if (kept_.size() > 2 && static_cast<double>(kept_.size()) * generator->bytes() > kKeptBytes) {
    kept_.pop_back();
  }
  return generator;
}

void Simulator::run(int64_t item, Context& context, Sink& sink) const {
  if (item < trial_items_) return write_trial(item, context, sink);
  const int64_t stretch = (item - trial_items_) % (rain_items_ + weather_items_);
  if (stretch < rain_items_) return write_rain(member_of(item), stretch, context, sink);
  write_weather(member_of(item), stretch - rain_items_, context, sink);
}

void Simulator::write_rain(int64_t member, int64_t stretch, Context& context, Sink& sink) const {
  const int64_t realization = experiment_.first_realization + member;
  if (stretch == 0 && !refits_.empty()) {
    write_fit_index(member, fit_of(realization, std::ssize(refits_)), sink);
  }
  generator_of(model_of(realization))
      ->make(realization, plan_.time, stretch_of(stretch, steps_per_item(plan_), plan_.time.count),
             context, [&](int64_t first_step, std::vector<float> depths_mm) {
               sink.write_rain(first_step, member, std::move(depths_mm));
             });
}

// The member's own cells, seen by the day at the gauges from which the weather was learnt.
void Simulator::write_weather(int64_t member, int64_t stretch, Context& context, Sink& sink) const {
  const int64_t realization = experiment_.first_realization + member;
  const Model& model = model_of(realization);
  const SharedGenerator at_gauges = generator_at({node_gauges(model)}, region_, model);
  const TimeAxis& days = plan_.weather->layout.days;
  const auto rain = [&](const TimeAxis::Slice& wanted) {
    return at_gauges->mean_mm(realization, days, wanted, context);
  };
  weather_->write(member, stretch_of(stretch, kWeatherItemDays, days.count), rain, sink);
}

// Members count from 0, so negative numbers key streams that none of them has.
void Simulator::write_trial(int64_t record, Context& context, Sink& sink) const {
  const GaugeTrial& trial = *plan_.trial;
  const Model& model = model_of(record);
  const auto gauges = std::ssize(trial.gauges);
  generator_at({trial.gauges}, SimulatedPlaces::region_of(model, trial.gauges), model)
      ->make(-1 - record, trial.time, {0, trial.time.count}, context,
             [&](int64_t first_step, std::vector<float> depths_mm) {
               const int64_t steps = std::ssize(depths_mm) / gauges;
               sink.write({GaugeTrial::kVariable,
                           {record, first_step, 0},
                           {1, steps, gauges},
                           std::move(depths_mm)});
             });
}

}  // namespace ombros::neyman_scott
