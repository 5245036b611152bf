#include "experiment/experiment_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "core/yaml/yaml.hpp"
#include "experiment/keys/keys.hpp"
#include "experiment/keys/settings.hpp"
#include "store/changes.hpp"
#include "store/files/files.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

InputReport read_model(ExperimentFile& file, const Setting& given) {
  const StoreReader store(file.folder / given.text());
  if (store.provenance().method != file.method || !store.has("model")) {
    given.fail(fmt::format("({}) holds no fit of {}: it was made with {}. Name another store",
                           given.value, file.method, store.provenance().method));
  }
  file.experiment.model = store.groups();
  file.experiment.model_traits = store.traits();
  if (file.experiment.crs.is_empty() && store.has("crs")) file.experiment.crs = store.crs();
  return {"model", {store.file()}, {{"the fit in " + store.file().string()}, "{}"}};
}

}  // namespace

ExperimentFile experiment_of(const Setting& root, const std::filesystem::path& folder,
                             const std::vector<MethodEntry>& methods) {
  if (root.find("method") == nullptr) {
    root.fail("names no method; add 'method:' with one of " + list_text(method_names(methods)));
  }
  const MethodEntry& method = find_method(methods, root.at("method"));
  ExperimentFile file{method.name, read_settings(root, method), folder};
  check_input_keys(root, method);
  if (const Setting* compress = root.find("compress")) file.compress = compress->flag();
  return file;
}

std::vector<InputReport> read_experiment_inputs(ExperimentFile& file, const MethodEntry& method,
                                                bool describe, Warnings& warnings,
                                                const EnsembleOutline* unrun_link) {
  // The model comes first: its projection is the one to bring targets and catchments into.
  std::optional<InputReport> model;
  if (const Setting* given = file.experiment.file.find("model")) model = read_model(file, *given);
  std::vector<InputReport> reports =
      read_inputs(file.experiment, method.inputs, file.folder, describe, warnings, unrun_link);
  if (model) reports.push_back(std::move(*model));
  return reports;
}

std::string resolved_experiment(const Experiment& experiment,
                                const std::vector<OptionRecord>& options) {
  Setting resolved;
  resolved.set("method", experiment.file.at("method"));
  resolved.set("seed", Setting::scalar(std::to_string(experiment.seed)));
  resolved.set("realizations", Setting::scalar(std::to_string(experiment.realizations)));
  resolved.set("first_realization", Setting::scalar(std::to_string(experiment.first_realization)));
  for (const Setting& given : experiment.file.children) {
    const bool is_kept = given.key != "output" && given.key != "options" && !given.is_empty();
    if (is_kept && resolved.find(given.key) == nullptr) resolved.set(given.key, given);
  }
  for (const OptionRecord& option : options) {
    if (!option.value.empty()) resolved.set("options." + option.name, parse_yaml(option.value, ""));
  }
  return yaml_text(resolved);
}

std::string checksums_text(const std::vector<InputReport>& inputs) {
  std::string text;
  for (const InputReport& input : inputs) {
    if (!input.ensemble_checksum.empty()) {
      text += fmt::format("{}  {}: {}\n", input.ensemble_checksum, input.key, kEnsembleLabel);
      continue;
    }
    for (const std::filesystem::path& file : input.files) {
      text += fmt::format("{}  {}: {}\n", sha256_of(file), input.key, file.filename().string());
    }
  }
  return text;
}

}  // namespace ombros
