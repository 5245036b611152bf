#include "methods/disaggregate/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "methods/disaggregate/kinship.hpp"
#include "methods/disaggregate/temperatures.hpp"
#include "methods/shared/earlier_link.hpp"
#include "methods/shared/places.hpp"
#include "schema/disaggregation.hpp"

namespace ombros::disaggregate {

Model build_model(const Experiment& experiment, const Options& options, const Plan& plan) {
  Model model{earlier_record(experiment, *plan.rain).value_or(ObservedGauges{}).rain};
  if (members_have_temperature(plan)) {
    model.observed_temperature = observed_temperature(experiment, plan);
  }
  std::vector<GaugeLinks> links;
  std::vector<DailyTemperature> temperatures;
  for (const SeriesTable& record : plan.records) {
    model.own_gauges.push_back(own_gauges(plan.gauges, model.coarse_record, record));
    links.push_back(link_gauges(plan.gauges, model.coarse_record, model.own_gauges.back(),
                                metres_per_unit(experiment)));
    temperatures.push_back(temperature_of_record(model.observed_temperature, record));
  }
  for (size_t rung = 0; rung < plan.rungs.size(); ++rung) {
    const size_t r = plan.record_of_rung[rung];
    Library library(plan.records[r], plan.rungs[rung], temperatures[r], plan.gauges.size() > 1);
    if (library.of_gauges().blocks().empty() || library.of_network().blocks().empty()) {
      experiment.fail("inputs.fine",
                      fmt::format("has no wet block of {} without a gap; give a longer record",
                                  duration_text(plan.rungs[rung].block)));
    }
    model.cascade.emplace_back(std::move(library), links[r], options.neighbours);
  }
  return model;
}

void warn_of_climate(const Plan& plan, const SeriesTable& coarse_record, Warnings& warnings) {
  const SeriesTable& fine = plan.records[plan.record_of_rung.front()];
  if (std::ranges::max(own_gauges(plan.gauges, coarse_record, fine)) != FineGauges::kBorrowed)
    return;
  const std::vector<std::string> differences = climate_differences(coarse_record, fine);
  if (differences.empty()) return;
  warnings.add(fmt::format(
      "inputs.fine seems borrowed from another climate than that of inputs.rain: it has {}. Its "
      "spells and daily cycle come with it{}",
      list_text(differences),
      plan.steering_durations.empty()
          ? ", and its bursts; take a nearer gauge, or steer the bursts with inputs.idf"
          : ""));
}

void warn_of_unused_temperature(const Experiment& experiment, const Plan& plan, const Model& model,
                                Warnings& warnings) {
  if (!members_have_temperature(plan)) {
    if (!experiment.inputs.contains("weather")) return;
    warnings.add(fmt::format(
        "inputs.weather does not guide the bursts, as inputs.rain gets no temperature from it; {}",
        plan.rain->outline().traits.origin == Traits::Origin::new_weather
            ? "give it to the link before too, so that the members have their own"
            : "it needs `temperature`, or `tmin` and `tmax`, on the dates of the rain"));
    return;
  }
  for (size_t rung = 0; rung < plan.rungs.size(); ++rung) {
    const Library& library = model.cascade[rung].library();
    if (!std::isnan(library.celsius_of(library.of_gauges().blocks().front()))) continue;
    const TimeAxis& time = plan.records[plan.record_of_rung[rung]].time;
    warnings.add(fmt::format(
        "warm days get no heavier bursts from the record of {}, as most of its dates ({}) have no "
        "temperature; give them in inputs.weather",
        duration_text(time.step), span_text(time.span())));
  }
}

}  // namespace ombros::disaggregate
