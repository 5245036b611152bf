#include "methods/neyman_scott/request.hpp"

#include <fmt/format.h>

#include "methods/neyman_scott/given_parameters.hpp"
#include "methods/neyman_scott/store_layout.hpp"

namespace ombros::neyman_scott {
namespace {

Variant variant_to_fit(const Experiment& experiment, const Options& options) {
  const size_t gauges = experiment.find<SeriesTable>("rain")->columns.size();
  const Variant variant = options.variant.value_or(gauges > 1 ? Variant::nsar : Variant::nsrp);
  const Interval& gamma = options.bounds[kGamma];
  if (gauges == 1 && variant != Variant::nsrp && gamma.low < gamma.high) {
    experiment.fail("options.variant",
                    "needs two or more gauges to learn the size of the cells; choose nsrp, or fix "
                    "that size with one number for options.bounds.gamma");
  }
  return variant;
}

}  // namespace

void forbid(const Experiment& experiment, const std::string& key, std::string_view reason) {
  const bool is_input = key.starts_with("inputs.") && experiment.inputs.contains(key.substr(7));
  if (!is_input && experiment.file.find(key) == nullptr) return;
  experiment.fail(key, fmt::format("has no effect {}; remove it", reason));
}

Origin origin_of(const Experiment& experiment) {
  const bool has_parameters = experiment.file.find("parameters") != nullptr;
  if (experiment.model && has_parameters) {
    experiment.fail("parameters", "and model both replace the fit; remove one of the two");
  }
  const bool has_rain = experiment.find<SeriesTable>("rain") != nullptr;
  if (!experiment.model && !has_parameters) {
    if (has_rain) return Origin::fit;
    experiment.fail("inputs.rain", "is needed to fit the model; give it, or model or parameters");
  }
  forbid(experiment, "inputs.change_factors",
         "with model or parameters, because it acts on the targets of a fit");
  if (!has_rain) {
    for (const char* key : {"inputs.hourly", "training", "withhold"}) {
      forbid(experiment, key, "without inputs.rain");
    }
  }
  return has_parameters ? Origin::parameters : Origin::earlier_store;
}

Variant variant_of(const Experiment& experiment, const Plan& plan) {
  if (plan.origin == Origin::fit) return variant_to_fit(experiment, plan.options);
  const bool is_given = plan.origin == Origin::parameters;
  const Variant found =
      is_given ? variant_of_parameters(experiment.file.at("parameters")) : plan.model.variant;
  const Variant asked = plan.options.variant.value_or(found);
  const bool is_special_case = is_given && asked == Variant::nsar && found == Variant::stnsrp;
  if (asked != found && !is_special_case) {
    experiment.fail("options.variant", fmt::format("contradicts {}, which is for {}; remove it",
                                                   is_given ? "parameters" : "model",
                                                   kVariantNames[static_cast<size_t>(found)]));
  }
  return found;
}

void reject_changed_options(const Experiment& experiment, OptionReader& reader) {
  for (const OptionRecord& option : std::vector(reader.records())) {
    if (option.name == "latitude") continue;  // not of the fit
    const std::string earlier = earlier_option(experiment, option.name);
    if (reader.given(option.name) != nullptr && option.value == earlier) continue;
    reader.no_effect(option.name, earlier.empty() ? "with model"
                                                  : "with model, which was fitted with " + earlier);
  }
}

void reject_idle_options(const Plan& plan, OptionReader& reader) {
  const auto reject = [&](std::initializer_list<const char*> names, const std::string& reason) {
    for (const char* name : names) reader.no_effect(name, reason);
  };
  if (plan.origin != Origin::fit) {
    reject({"weights", "bounds", "spill_correction", "persistence", "storm_types"},
           "where nothing is fitted");
  }
  if (plan.options.has_published_fit()) {
    const std::string reason = "with the published fit (preset paper, or activation centre)";
    reject({"bounds.speed"}, reason);
    if (plan.options.storm_types > 1) reject({"storm_types"}, reason);
  }

  if (plan.model.variant == Variant::nsrp) {
    reject({"interpolation", "bounds.gamma", "bounds.speed", "weights.cross_correlation_1d",
            "weights.cross_correlation_1h"},
           "at one site");
  }
  if (plan.model.variant != Variant::nsar)
    reject({"activation"}, "unless the density varies (nsar)");
}

void demand_one_site(const Experiment& experiment, const Stations& places) {
  const bool has_rain = experiment.inputs.contains("rain");
  if (places.size() > 1) {
    experiment.fail(has_rain ? "inputs.rain" : "inputs.stations",
                    fmt::format("has {} stations, but nsrp is the model of one site; keep one, or "
                                "use a spatial model (variant nsar, or rho and gamma for nu)",
                                places.size()));
  }
  for (const char* key : {"grid", "inputs.targets", "inputs.catchments", "inputs.elevation"}) {
    forbid(experiment, key,
           "with nsrp, the model of one site (rain at other places needs two or more gauges)");
  }
}

}  // namespace ombros::neyman_scott
