#include "methods/ds_fields/ds_fields.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "methods/ds_fields/cost.hpp"
#include "methods/ds_fields/generator.hpp"

#include <algorithm>
#include <cstdlib>

namespace ombros::ds_fields {
namespace {

std::vector<std::string> describe_weather(const Weather& weather, const Days& period) {
  std::vector<std::string> names;
  std::vector<std::string> given;
  std::vector<std::string> simulated;
  for (const WeatherVariable& variable : weather.variables) {
    names.push_back(variable.name);
    const bool is_given = weather.follows_record || known_days(variable.scenario, period) > 0;
    (is_given ? given : simulated).push_back(variable.name);
  }
  std::vector<std::string> lines{
      fmt::format("Each day's images are chosen by season, {}.", list_text(names, 12)),
      fmt::format("The weather types are {}: {}.",
                  weather.has_own_types ? "those of inputs.weather" : "derived from the rain",
                  list_text(weather.type().categories))};
  if (!given.empty()) {
    lines.push_back(fmt::format("The {} gives {}; its gaps are simulated.",
                                weather.follows_record ? "record" : "scenario",
                                list_text(given, 12)));
  }
  if (!simulated.empty()) {
    lines.push_back(fmt::format("Each member simulates its own {}.", list_text(simulated, 12)));
  }
  return lines;
}

class FieldsMethod final : public Method {
 public:
  FieldsMethod(const Experiment& experiment, Options options, Warnings& warnings)
      : plan_(experiment, std::move(options), warnings) {}

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines{fmt::format(
        "Learns from {} ({}) of {}, {} elevation.",
        count_text(plan_.record.inside(plan_.training).count, "field"), span_text(plan_.training),
        plan_.grid().text(), plan_.elevation != nullptr ? "with" : "without")};
    if (plan_.weather) {
      for (std::string& line : describe_weather(*plan_.weather, Days::of(plan_.period))) {
        lines.push_back(std::move(line));
      }
    } else {
      lines.emplace_back("Fields are independent of each other, of the season and of the weather.");
    }
    if (plan_.member_weather) {
      std::ranges::move(plan_.member_weather->describe(), std::back_inserter(lines));
    }
    lines.emplace_back(plan_.options.has_pareto_tail
                           ? "The heaviest areal means get a Pareto tail, if 50 fields have rain."
                           : "No field has more rain than the record's wettest.");
    if (plan_.changes) lines.emplace_back("Fields are scaled to meet the change factors.");
    if (plan_.known.is_given()) {
      lines.push_back(fmt::format("Known values are honoured in {}.",
                                  count_text(std::ssize(plan_.known.steps()), "field")));
    }
    lines.push_back(fmt::format(
        "Simulates {} ({}) for each member{}.", count_text(plan_.period.count, "field"),
        span_text(plan_.period.span()),
        plan_.catchments == nullptr ? ""
                                    : ", and stores the means of " +
                                          count_text(std::ssize(*plan_.catchments), "catchment")));
    return lines;
  }

  [[nodiscard]] Cost estimate() const override { return estimate_cost(plan_); }

  [[nodiscard]] Outline outline() const override { return plan_.outline(); }

  [[nodiscard]] std::optional<Stage> next(const History& history,
                                          Warnings& /*warnings*/) const override {
    return next_stage(plan_, history);
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const auto generator = std::make_shared<const Generator>(plan_, history, warnings);
    const int64_t days = plan_.period.count;
    const int64_t in_member = days + generator->weather_items();
    return {generator->layout(history), plan_.experiment.realizations * in_member,
            [generator, days, in_member](int64_t item, Context& context, Sink& sink) {
              const auto [member, index] = std::div(item, in_member);
              index < days ? generator->write_day(member, index, context, sink)
                           : generator->write_weather(member, index - days, context, sink);
            },
            [in_member](int64_t item) { return item / in_member; }};
  }

 private:
  Plan plan_;
};

}  // namespace

MethodEntry entry() {
  return {
      .name = "ds-fields",
      .summary = "daily fields by direct sampling of a radar archive, following weather and relief",
      .inputs =
          {{"rain", InputKind::rain_grids, true, "radar.nc", "the archive of daily fields"},
           {"elevation", InputKind::elevation, false, "elevation.nc", "the height of the ground"},
           {"weather", InputKind::weather, false, "weather.csv",
            "daily weather beside the archive: it chooses images, and each member gets its own"},
           {"scenario", InputKind::weather, false, "scenario.csv",
            "the weather of the simulated period, or `record` for a hindcast", "record"},
           {"known", InputKind::gauges_or_grids, false, "known.nc",
            "rain that every member must have: grids with gaps, or gauges"},
           {"stations", InputKind::stations, false, "stations.csv", "where the known gauges stand"},
           {"change_factors", InputKind::numbers, false, "change-factors.csv",
            "another climate: month, and ratios such as scale, mean, variance and dry"},
           {"catchments", InputKind::catchments, false, "catchments.geojson",
            "polygons; only their area means are stored"}},
      .keys = {{"training"},
               {"period", "",
                "what to simulate; default: the scenario's days, or else as training"},
               {"crs"},
               {"exclude"}},
      .declare_options = [](OptionReader& reader) { (void)read_options(reader, nullptr); },
      .create = [](const Experiment& experiment, OptionReader& reader,
                   Warnings& warnings) -> std::unique_ptr<Method> {
        Options options = read_options(reader, &experiment);
        reader.reject_unknown();
        return std::make_unique<FieldsMethod>(experiment, std::move(options), warnings);
      }};
}

}  // namespace ombros::ds_fields
