#include "methods/neyman_scott/neyman_scott.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "methods/neyman_scott/cost.hpp"
#include "methods/neyman_scott/fit/diagnostics.hpp"
#include "methods/neyman_scott/fit/month_fit.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/plan.hpp"
#include "methods/neyman_scott/simulate/simulator.hpp"
#include "methods/neyman_scott/store_layout.hpp"
#include "methods/neyman_scott/theory/spill.hpp"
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
    return {plan_.time, plan_.places.stored(), traits};
  }

  // The second stage needs the first one's delays, which say how much rain spills between months.
  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    const size_t stages = plan_.options.corrects_spill ? 2 : 1;
    if (plan_.origin != Origin::fit || history.size() == stages) return std::nullopt;
    const bool is_first = history.empty();
    const Model model = is_first ? plan_.model : model_from(history.back());
    Targets targets = *plan_.targets;
    if (!is_first) remove_spill(model, targets.table);
    return Stage{is_first ? "fitting months" : "joining months", kMonths,
                 [this, model, targets, is_first](int64_t month, Context& context) {
                   return to_bytes(fit_month(model, plan_.options, targets, static_cast<int>(month),
                                             is_first ? nullptr : &model.months[month], context));
                 }};
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    Model model = plan_.origin == Origin::fit ? fitted_model(history) : plan_.model;
    Layout layout{outline()};
    layout.groups[kModelGroup] = describe_in_group(model, warnings);
    if (std::optional<Group> observed = observed_group()) {
      layout.groups[kObservedGroup] = std::move(*observed);
    }
    const auto simulator = std::make_shared<const Simulator>(std::move(model), experiment_,
                                                             plan_.places, plan_.time, warnings);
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
      if (one.weight > 0) names.push_back(one.statistic.name());
    }
    std::vector<std::string> lines{
        fmt::format("Fits the {} model for each calendar month to {}, {}.", variant,
                    count_text(std::ranges::count(targets.is_withheld, 0), "gauge"),
                    span_text(targets.training)),
        fmt::format("The targets are {}.", list_text(names, names.size()))};
    lines.insert(lines.end(), targets.notes.begin(), targets.notes.end());
    return lines;
  }

  [[nodiscard]] Model model_from(const StageResults& stage) const {
    Model model = plan_.model;
    for (int m = 0; m < kMonths; ++m) model.months[m] = from_bytes<MonthModel>(stage.items[m]);
    return model;
  }

  [[nodiscard]] Model fitted_model(const History& history) const {
    Model model = model_from(history.back());
    if (plan_.options.corrects_spill) meet_means_with_spill(plan_.targets->table, model);
    interpolate_other_gauges(model);
    return model;
  }

  [[nodiscard]] Group describe_in_group(const Model& model, Warnings& warnings) const {
    if (plan_.origin != Origin::fit) warn_of_unfitted_months(model, warnings);
    if (plan_.origin == Origin::earlier_store) return experiment_.model->at(kModelGroup);
    const Targets* targets = plan_.targets ? &*plan_.targets : nullptr;
    const StatisticsTable fitted = model_statistics(
        model, targets != nullptr ? targets->table.statistics() : plan_.options.statistics);
    if (plan_.origin == Origin::fit) warn_of_fit(model, plan_.options, *targets, fitted, warnings);
    return model_group(experiment_, plan_, model, fitted);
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
    if (plan_.targets && plan_.targets->change_factors) {
      add_change_factors(group, *plan_.targets->change_factors);
    }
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
            "month,mean,variance,dry,skewness,autocorrelation: a future climate"},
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
