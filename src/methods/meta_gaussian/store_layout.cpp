#include "methods/meta_gaussian/store_layout.hpp"

#include <fmt/format.h>

namespace ombros::meta_gaussian {
namespace {

constexpr const char* kDepthFactor = "depth_factor";
constexpr const char* kPosteriorChain = "posterior_chain";
constexpr const char* kPosteriorDraw = "posterior_draw";
constexpr const char* kStepSeconds = "step_seconds";
constexpr const char* kBuckets = "buckets";
constexpr const char* kGaugeCoordinates = "gauge_coordinates";

/// What the x and y of an experiment mean; "m" where they are metres of no named projection.
std::string coordinates_of(const Experiment& experiment) {
  if (experiment.grid && experiment.grid->in_degrees) return "degrees";
  return experiment.crs.name.empty() ? "m" : experiment.crs.name;
}

Variable by_member(const char* name, Variable::Type type, const char* meaning) {
  return {name, type, {"realization"}, {{"long_name", meaning}}};
}

}  // namespace

Outline outline_of(const Plan& plan) {
  return {plan.output,
          plan.places.stored(),
          {.origin = Traits::Origin::rain_that_fell,
           .holds_catchment_means = !plan.places.catchments.empty()}};
}

Layout layout_of(const Experiment& experiment, const Plan& plan, const Model& model) {
  using enum Variable::Type;
  Layout layout{outline_of(plan)};
  layout.variables = {by_member(kDepthFactor, float32, "factor that keeps the gauges' mean depth")};
  Group& summary = layout.groups[kModelGroup] = model.summary;
  summary.attributes[kStepSeconds] = plan.model_step;
  summary.attributes[kBuckets] = int64_t{plan.takes_buckets ? 1 : 0};
  summary.attributes[kGaugeCoordinates] = coordinates_of(experiment);
  StormFlags{plan.conditions.has_value(), plan.has_noise}.add_to(summary);
  if (!plan.gauges.empty()) add_stations(summary, plan.gauges, "gauge");
  if (plan.record) add_gauges(layout.groups[kObservedGroup], *plan.record);
  if (model.fitted_rate_mm_h) {
    layout.variables.push_back(by_member(kPosteriorChain, int32, "chain of the draw"));
    layout.variables.push_back(by_member(kPosteriorDraw, int32, "draw in that chain"));
    layout.groups[kPosteriorGroup] = model.posterior.stored().to_group();
  }
  return layout;
}

void write_member_notes(const Model& model, int64_t member, int64_t draw, double depth_factor,
                        Sink& sink) {
  const auto note = [&](const char* name, auto value) {
    sink.write({name, {member}, {1}, std::vector{value}});
  };
  note(kDepthFactor, static_cast<float>(depth_factor));
  if (!model.fitted_rate_mm_h) return;
  note(kPosteriorChain, static_cast<int32_t>(draw / model.posterior.length()));
  note(kPosteriorDraw, static_cast<int32_t>(draw % model.posterior.length()));
}

const Group& stored_model_group(const Experiment& experiment) {
  const auto found = experiment.model->find(kModelGroup);
  if (found == experiment.model->end() || found->second.find("parameter_units") == nullptr ||
      !found->second.attributes.contains("variant") ||
      !found->second.attributes.contains(kStepSeconds)) {
    experiment.fail("model", "holds no meta-gaussian model; name a store that this method wrote");
  }
  return found->second;
}

ModelInputs read_model_inputs(const Experiment& experiment) {
  const Group& group = stored_model_group(experiment);
  ModelInputs inherited{std::get<int64_t>(group.attributes.at(kStepSeconds)),
                        group.attributes.contains(kBuckets) &&
                            group.attributes.at(kBuckets) == Attribute(int64_t{1})};
  if (experiment.find<SeriesTable>("rain") != nullptr || group.find("gauge_id") == nullptr) {
    return inherited;
  }
  const std::string stored = text_attribute(group.attributes, kGaugeCoordinates);
  const std::string before = stored.empty() ? "m" : stored;
  const std::string now = coordinates_of(experiment);
  if (before != now && (before == "degrees" || now == "degrees" || (before != "m" && now != "m"))) {
    experiment.fail("model", fmt::format("has its gauges in {}, but this run is in {}; give "
                                         "inputs.rain and inputs.stations again",
                                         before, now));
  }
  inherited.gauges = read_stations(group, "gauge");
  const auto observed = experiment.model->find(kObservedGroup);
  if (observed != experiment.model->end()) inherited.record = read_gauges(observed->second);
  return inherited;
}

}  // namespace ombros::meta_gaussian
