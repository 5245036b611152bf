#include <stdexcept>

#include "api/datasets.hpp"
#include "api/input_values.hpp"
#include "core/yaml/yaml.hpp"
#include "experiment/keys/keys.hpp"
#include "experiment/keys/settings.hpp"
#include "methods/table/method_table.hpp"

namespace ombros::api {

std::vector<std::string> methods() { return method_names(method_table()); }

Dataset run(const std::string& method, const Inputs& inputs, const Settings& settings) try {
  const MethodEntry& entry = find_method(method_table(), method);
  Setting root = parse_yaml(settings.yaml, "settings");
  root.allow_keys({"seed", "realizations", "first_realization", "training", "period", "step",
                   "withhold", "refits", "parameters", "options"});
  for (const auto& [key, value] : inputs) {
    root.set(key == "grid" || key == "model" ? key : "inputs." + key, Setting::scalar(key));
  }
  check_input_keys(root, entry);
  Experiment experiment = read_settings(std::move(root), entry);
  if (settings.threads < 1 || settings.threads > 1024) {
    experiment.fail("threads", "must be from 1 to 1024");
  }
  add_inputs(inputs, entry, experiment);
  return dataset_of(run_in_memory(entry, experiment, settings.threads, ThreadUse::whole_items),
                    method, experiment);
} catch (const InputError& error) {
  throw std::invalid_argument(error.what());
}

}  // namespace ombros::api
