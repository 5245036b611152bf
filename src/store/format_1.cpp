#include "store/format_1.hpp"

#include "core/yaml/yaml.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

double training_years(const StoreReader& store) {
  if (!store.has(kObservedGroup)) return 0;
  const Attributes attributes = store.group_attributes(kObservedGroup);
  const auto start = parse_iso(text_attribute(attributes, "training_start"));
  const auto end = parse_iso(text_attribute(attributes, "training_end"));
  return start && end ? Span{start->instant, end->instant}.years() : 0;
}

}  // namespace

Traits traits_of_format_1(const StoreReader& store) {
  const std::string method = store.provenance().method;
  const Setting experiment = parse_yaml(store.provenance().experiment, "the stored experiment");
  const auto has = [&](const char* key) { return experiment.find(key) != nullptr; };
  const auto is = [&](const char* key, const char* value) {
    return has(key) && experiment.at(key).value == value;
  };
  Traits traits;
  if (method == "ds-fields" || method == "phase-annealing") {
    traits.structure = Traits::Structure::fields;
  }
  if (method == "meta-gaussian" || method == "phase-annealing") {
    traits.origin = Traits::Origin::rain_that_fell;
  } else {
    traits.record_years = training_years(store);
  }
  traits.follows_scenario = has("inputs.scenario");
  traits.follows_dates = is("options.trend", "true") || has("inputs.known") ||
                         has("inputs.covariates") || traits.follows_scenario;
  traits.has_independent_steps = is("options.stationary", "true");
  traits.copies_record = method == "ds-series" || method == "ds-fields";
  traits.is_capped_by_record = method == "ds-fields" || is("options.tail", "record");
  traits.holds_catchment_means = has("inputs.catchments");
  if (method == "neyman-scott") {
    traits.has_changed_climate =
        store.group_attributes(kModelGroup)["change_factors"] != Attribute(int64_t{0});
  }
  if (has("options.dry_threshold") && method != "phase-annealing") {
    const double threshold_mm = experiment.at("options.dry_threshold").number();
    if (threshold_mm > 0 || method == "ds-fields") traits.wet_threshold_mm = threshold_mm;
  }
  return traits;
}

}  // namespace ombros
