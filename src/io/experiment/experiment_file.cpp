#include "io/experiment/experiment_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "io/experiment/keys.hpp"
#include "io/files/files.hpp"
#include "io/store/store_reader.hpp"
#include "io/yaml/yaml.hpp"

namespace ombros {
namespace {

constexpr double kMostRealizations = 1e9;
constexpr double kMostYears = 1e6;

bool takes(const MethodEntry& method, const std::string& key) {
  return std::ranges::count(top_keys_of(method), key, &TopKey::key) > 0;
}

void erase_key(Setting& map, const std::string& key) {
  std::erase_if(map.children, [&](const Setting& child) { return child.key == key; });
}

void check_top_keys(const Setting& root, const MethodEntry& method) {
  std::vector<std::string> known{"method", "inputs", "options"};
  for (const TopKey& key : top_keys()) {
    if (takes(method, key.key)) {
      known.push_back(key.key);
    } else if (const Setting* given = root.find(key.key)) {
      given->fail(fmt::format("has no effect with method {}; remove it", method.name));
    }
  }
  OptionReader defaults({});
  method.declare_options(defaults);
  for (const Setting& child : root.children) {
    if (std::ranges::count(known, child.key) > 0) continue;
    const bool is_input = std::ranges::count(method.inputs, child.key, &InputSpec::key) > 0;
    if (is_input || std::ranges::count(defaults.records(), child.key, &OptionRecord::name) > 0) {
      child.fail(fmt::format("is not a top-level key; indent it under '{}:'",
                             is_input ? "inputs" : "options"));
    }
  }
  root.allow_keys(known);
}

void check_input_keys(const Setting& root, const MethodEntry& method) {
  std::vector<std::string> known(method.inputs.size());
  std::ranges::transform(method.inputs, known.begin(), &InputSpec::key);
  if (const Setting* inputs = root.find("inputs")) inputs->allow_keys(known);
  for (const InputSpec& input : method.inputs) {
    if (input.required && root.find("inputs." + input.key) == nullptr) {
      root.fail(fmt::format("lacks inputs.{0} ({1}); add it, as in 'inputs: {{{0}: {2}}}'",
                            input.key, input.help, input.example));
    }
  }
}

/// `step` may stand among the options too.
void lift_step(Setting& root, const MethodEntry& method) {
  const Setting* step = root.find("options.step");
  if (step == nullptr || !takes(method, "step")) return;
  if (root.find("step") != nullptr) step->fail("repeats the top-level 'step'; keep one");
  static_cast<void>(step->duration());
  root.set("step", *step);
  erase_key(*std::ranges::find(root.children, "options", &Setting::key), "step");
}

Window read_window(const Setting& root, const std::string& key) {
  Window window;
  const Setting* given = root.find(key);
  if (given == nullptr) return window;
  given->allow_keys({"start", "end", "years"});
  if (const Setting* start = given->find("start")) window.start = start->stamp().instant;
  if (const Setting* end = given->find("end")) {
    const Stamp stamp = end->stamp();
    window.end = stamp.instant + (stamp.is_date ? kDay : 0);
    if (window.start && *window.end <= *window.start) {
      end->fail(
          fmt::format("is {}, which is not after the start; swap or correct them", end->value));
    }
  }
  if (const Setting* years = given->find("years")) {
    window.years = years->integer({1, kMostYears});
    if (window.start && window.end) years->fail("has no effect beside start and end; remove one");
  }
  return window;
}

Experiment read_settings(Setting root) {
  Experiment experiment;
  const auto read_count = [&](const char* key, auto& value, double most) {
    if (const Setting* given = root.find(key)) value = given->integer({0, most});
  };
  read_count("seed", experiment.seed, Range{}.high);
  read_count("realizations", experiment.realizations, kMostRealizations);
  read_count("first_realization", experiment.first_realization, kMostRealizations);
  experiment.training = read_window(root, "training");
  experiment.period = read_window(root, "period");
  if (const Setting* step = root.find("step")) experiment.step = step->duration();
  if (const Setting* model = root.find("model"); model != nullptr && root.find("parameters")) {
    model->fail("and 'parameters' both stand in for the fit; keep one");
  }
  experiment.file = std::move(root);
  return experiment;
}

InputReport read_model(ExperimentFile& file, const Setting& given) {
  const StoreReader store(file.folder / given.text());
  if (store.provenance().method != file.method || !store.has("model")) {
    given.fail(fmt::format("({}) holds no fit of {}: it was made with {}. Name another store",
                           given.value, file.method, store.provenance().method));
  }
  file.experiment.model = store.groups();
  if (file.experiment.crs.is_empty() && store.has("crs")) file.experiment.crs = store.crs();
  return {"model", {store.file()}, {{"the fit in " + store.file().string()}, "{}"}};
}

}  // namespace

ExperimentFile read_experiment_file(const std::filesystem::path& path,
                                    const std::vector<std::string>& overrides,
                                    const std::vector<MethodEntry>& methods) {
  Setting root = read_yaml(path);
  root.origin = path.string();
  if (!root.is_map() && !root.is_empty()) {
    root.fail("is not a YAML file of keys and values; 'ombros init METHOD' prints one");
  }
  for (const std::string& assignment : overrides) apply_override(root, assignment);
  if (root.find("method") == nullptr) {
    root.fail("names no method; add 'method:' with one of " + list_text(method_names(methods)));
  }
  const MethodEntry& method = find_method(methods, root.at("method"));
  lift_step(root, method);
  check_top_keys(root, method);
  check_input_keys(root, method);

  ExperimentFile file{method.name, {}, path.parent_path(), path};
  file.output.replace_extension(".nc");
  if (const Setting* output = root.find("output")) file.output = file.folder / output->text();
  if (const Setting* compress = root.find("compress")) file.compress = compress->flag();
  file.experiment = read_settings(std::move(root));
  return file;
}

std::vector<InputReport> read_experiment_inputs(ExperimentFile& file, const MethodEntry& method,
                                                bool describe, Warnings& warnings) {
  // The model comes first: its projection is the one to bring targets and catchments into.
  std::optional<InputReport> model;
  if (const Setting* given = file.experiment.file.find("model")) model = read_model(file, *given);
  std::vector<InputReport> reports =
      read_inputs(file.experiment, method.inputs, file.folder, describe, warnings);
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
    for (const std::filesystem::path& file : input.files) {
      text += fmt::format("{}  {}: {}\n", sha256_of(file), input.key, file.filename().string());
    }
  }
  return text;
}

}  // namespace ombros
