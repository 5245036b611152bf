#include "methods/neyman_scott/neyman_scott.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "methods/neyman_scott/cost.hpp"
#include "methods/neyman_scott/fit/diagnostics.hpp"
#include "methods/neyman_scott/fit/model_fit.hpp"
#include "methods/neyman_scott/plan.hpp"
#include "methods/neyman_scott/simulate/simulator.hpp"
#include "methods/neyman_scott/store_layout.hpp"
#include "methods/neyman_scott/theory/model_statistics.hpp"
#include "schema/groups.hpp"

namespace ombros::neyman_scott {
namespace {

class NeymanScott final : public Method {
 public:
  NeymanScott(const Experiment& experiment, Plan plan)
      : experiment_(experiment), plan_(std::move(plan)) {}

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines = describe_model();
    if (experiment_.realizations > 0) {
      lines.push_back(fmt::format("Simulates {} of {} in steps of {}, at {}.",
                                  count_text(experiment_.realizations, "member"),
                                  span_text(plan_.time.span()), duration_text(plan_.time.step),
                                  plan_.places.text()));
    }
    if (refits() > 0) {
      lines.push_back(fmt::format("Deals the members over {} to resampled years.",
                                  count_text(refits(), "fit")));
    }
    if (plan_.weather) std::ranges::move(plan_.weather->describe(), std::back_inserter(lines));
    return lines;
  }

  [[nodiscard]] Cost estimate() const override { return estimate_cost(experiment_, plan_); }

  [[nodiscard]] Outline outline() const override {
    Traits traits{.has_changed_climate = experiment_.inputs.contains("change_factors"),
                  .record_years = plan_.training.years()};
    if (plan_.origin == Origin::earlier_store) traits = experiment_.model_traits;
    traits.holds_catchment_means = !plan_.places.catchments.empty();
    if (plan_.origin != Origin::earlier_store && plan_.options.dry_threshold_mm > 0) {
      traits.wet_threshold_mm = plan_.options.dry_threshold_mm;
    }
    traits.refits = refits();
    return {plan_.time, plan_.places.stored(), traits,
            plan_.weather ? plan_.weather->layout : WeatherLayout{}};
  }

  // The rounds of the fit to the whole record, and then one stage with each refit as an item.
  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    if (plan_.origin != Origin::fit) return std::nullopt;
    const auto [fit, rounds] = replayed(history);
    if (!fit.is_done()) return fit.next_stage();
    if (experiment_.refits == 0 || history.size() > rounds) return std::nullopt;
    return Stage{"fitting resampled years", experiment_.refits,
                 [this, whole = fit.model()](int64_t index, Context& context) {
                   const Targets targets =
                       resampled_targets(experiment_, plan_.options, *plan_.targets, index);
                   ModelFit refit(plan_.model, plan_.options, targets, &whole);
                   refit.finish(context);
                   const Model model = refit.model();
                   return to_bytes(model.types, model.persistence);
                 }};
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    Model model = plan_.origin == Origin::fit ? replayed(history).first.model() : plan_.model;
    std::vector<Model> refits = plan_.earlier_refits;
    for (int64_t i = 0; plan_.origin == Origin::fit && i < experiment_.refits; ++i) {
      Model& refit = refits.emplace_back(plan_.model);
      from_bytes(history.back().items[i], refit.types, refit.persistence);
    }
    Layout layout{outline()};
    layout.groups[kModelGroup] = describe_in_group(model, refits, warnings);
    if (std::optional<Group> observed = observed_group()) {
      if (plan_.weather) plan_.weather->add_record(*observed);
      layout.groups[kObservedGroup] = std::move(*observed);
    }
    if (!refits.empty()) layout.variables.push_back(fit_index_variable());
    if (plan_.trial) plan_.trial->add_to(layout);
    const auto simulator = std::make_shared<const Simulator>(std::move(model), std::move(refits),
                                                             experiment_, plan_, warnings);
    Simulation simulation{std::move(layout), simulator->items(),
                          [simulator](int64_t item, Context& context, Sink& sink) {
                            simulator->run(item, context, sink);
                          }};
    simulation.member_of = [simulator](int64_t item) { return simulator->member_of(item); };
    return simulation;
  }

 private:
  [[nodiscard]] std::vector<std::string> describe_model() const {
    const std::string& variant = kVariantNames[static_cast<size_t>(plan_.model.variant)];
    if (plan_.origin != Origin::fit) {
      return {fmt::format("Takes the {} model from {}; nothing is fitted.", variant,
                          plan_.origin == Origin::parameters ? "parameters" : "the earlier store")};
    }
    const Targets& targets = *plan_.targets;
    std::vector<std::string> names{"mean_1d"};
    for (const WeightedStatistic& one : targets.table.statistics()) {
      if (one.weight > 0) names.push_back(one.key());
    }
    std::vector<std::string> lines{
        fmt::format("Fits the {} model for each calendar month to {}, {}.", variant,
                    count_text(std::ranges::count(targets.is_withheld, 0), "gauge"),
                    span_text(targets.training)),
        fmt::format("The targets are {}.", list_text(names, names.size()))};
    lines.insert(lines.end(), targets.notes.begin(), targets.notes.end());
    return lines;
  }

  [[nodiscard]] int64_t refits() const {
    return plan_.origin == Origin::fit ? experiment_.refits : std::ssize(plan_.earlier_refits);
  }

  /// The fit to the whole record as far as it has come, and the number of its stages so far.
  [[nodiscard]] std::pair<ModelFit, size_t> replayed(const History& history) const {
    ModelFit fit(plan_.model, plan_.options, *plan_.targets);
    size_t rounds = 0;
    while (rounds < history.size() && !fit.is_done()) fit.take(history[rounds++].items);
    return {std::move(fit), rounds};
  }

  [[nodiscard]] Group describe_in_group(const Model& model, std::span<const Model> refits,
                                        Warnings& warnings) const {
    if (plan_.origin != Origin::fit) warn_of_unfitted_months(model, warnings);
    if (plan_.origin == Origin::earlier_store) return experiment_.model->at(kModelGroup);
    const Targets* targets = plan_.targets ? &*plan_.targets : nullptr;
    const StatisticsTable fitted = model_statistics(
        model, targets != nullptr ? targets->table.statistics() : plan_.options.statistics);
    if (plan_.origin == Origin::fit) warn_of_fit(model, plan_.options, *targets, fitted, warnings);
    return model_group(experiment_, plan_, model, refits, fitted);
  }

  [[nodiscard]] std::optional<Group> observed_group() const {
    const auto* rain = experiment_.find<SeriesTable>("rain");
    if (rain == nullptr) {
      if (!experiment_.model || !experiment_.model->contains(kObservedGroup)) return std::nullopt;
      return experiment_.model->at(kObservedGroup);
    }
    Group group;
    add_gauges(group, {*rain, plan_.observed_gauges, experiment_.withhold, plan_.training});
    if (const auto* hourly = experiment_.find<SeriesTable>("hourly")) {
      const Span training = experiment_.training.resolve(hourly->time.span());
      add_gauges(group, {*hourly, plan_.observed_gauges, experiment_.withhold, training},
                 "hourly_");
    }
    if (plan_.change_factors) add_change_factors(group, *plan_.change_factors);
    return group;
  }

  const Experiment& experiment_;
  Plan plan_;
};

}  // namespace

MethodEntry entry() {
  return {kMethodName,
          "Long rainfall at any place and step, fitted to daily or hourly gauges",
          {{"rain", InputKind::gauges, false, "daily.csv",
            "daily or finer rain, a column a gauge; needed unless model or parameters is given"},
           {"stations", InputKind::stations, false, "stations.csv",
            "id, x, y and elevation of the gauges; needed for a network"},
           {"hourly", InputKind::gauges, false, "hourly.csv",
            "hourly gauges of the region, from which daily gauges get their hourly statistics"},
           {"elevation", InputKind::elevation, false, "elevation.tif",
            "terrain, for grid cells and for stations without an elevation"},
           {"change_factors", InputKind::numbers, false, "factors.csv",
            "another climate: month, and scale or mean,variance,dry,skewness,autocorrelation"},
           weather_input(),
           {"targets", InputKind::stations, false, "targets.csv",
            "places to simulate at instead of the gauges"},
           {"catchments", InputKind::catchments, false, "catchments.geojson",
            "polygons; only their mean rain is stored"}},
          {{"training"},
           {"period"},
           {"step", "1h", "of the output, from 1min to 1d"},
           {"grid"},
           {"crs"},
           {"exclude"},
           {"withhold"},
           {"refits"},
           {"model"},
           {"parameters", "{lambda: 0.015, beta: 0.05, eta: 1.3, nu: 7, intensity_mean: 1.2}",
            "skips the fit; each is one number or twelve, and rho and gamma replace nu in space"}},
          [](OptionReader& reader) { static_cast<void>(read_options(reader)); },
          [](const Experiment& experiment, OptionReader& reader, Warnings& warnings) {
            return std::make_unique<NeymanScott>(experiment,
                                                 make_plan(experiment, reader, warnings));
          },
          {"rain"}};
}

}  // namespace ombros::neyman_scott
