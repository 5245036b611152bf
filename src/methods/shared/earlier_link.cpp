#include "methods/shared/earlier_link.hpp"

#include "methods/shared/refits.hpp"
#include "schema/change_factors.hpp"
#include "schema/observed_records.hpp"

namespace ombros {
namespace {

const Group& earlier_observed(const InputEnsemble& coarse) {
  static const Group kEmpty;
  const auto found = coarse.groups.find(kObservedGroup);
  return found == coarse.groups.end() ? kEmpty : found->second;
}

}  // namespace

Outline outline_after(const InputEnsemble& coarse, TimeAxis time, Places places) {
  const Traits& before = coarse.outline().traits;
  WeatherLayout weather = coarse.outline().weather.touching(time.span());
  return {std::move(time),
          std::move(places),
          {.origin = before.origin,
           .follows_dates = before.follows_dates,
           .follows_scenario = before.follows_scenario,
           .is_capped_by_record = before.is_capped_by_record,
           .holds_catchment_means = before.holds_catchment_means,
           .has_changed_climate = before.has_changed_climate,
           .record_years = before.record_years,
           .refits = coarse.serves_all() ? 0 : before.refits},
          std::move(weather)};
}

std::optional<ObservedGauges> earlier_record(const Experiment& experiment,
                                             const InputEnsemble& coarse) {
  if (const auto* table = experiment.find<SeriesTable>("rain")) {
    const auto* stations = experiment.find<Stations>("stations");
    return ObservedGauges{
        *table, stations != nullptr ? *stations : Stations{}, {}, table->time.span()};
  }
  const Group& observed = earlier_observed(coarse);
  for (const std::string prefix : {kCatchmentRecord, kMainRecord}) {
    if (has_gauges(observed, prefix)) return read_gauges(observed, prefix);
  }
  return std::nullopt;
}

Layout layout_after(const Experiment& experiment, const InputEnsemble& coarse, Outline outline) {
  Layout layout{std::move(outline)};
  if (layout.traits.refits > 0) layout.variables.push_back(fit_index_variable());
  Group& observed = layout.groups[kObservedGroup];
  const Group& before = earlier_observed(coarse);
  if (const auto record = earlier_record(experiment, coarse)) {
    const bool are_means = coarse.is_from_stores ? has_gauges(before, kCatchmentRecord)
                                                 : layout.traits.holds_catchment_means;
    add_gauges(observed, *record, are_means ? kCatchmentRecord : kMainRecord);
  }
  if (const auto factors = read_change_factors(before)) add_change_factors(observed, *factors);
  if (const SeriesTable weather = read_observed_weather(before); !weather.columns.empty()) {
    add_observed_weather(observed, weather);
  }
  return layout;
}

void hand_on_member(const InputEnsemble& coarse, const Outline& outline, int64_t realization,
                    int64_t member, Sink& sink) {
  coarse.hand_on_weather(realization, outline.weather, member, sink);
  if (outline.traits.refits > 0) {
    write_fit_index(member, fit_of(realization, outline.traits.refits), sink);
  }
}

}  // namespace ombros
