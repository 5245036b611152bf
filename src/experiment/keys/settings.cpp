#include "experiment/keys/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiment/keys/keys.hpp"

namespace ombros {
namespace {

constexpr double kMostRealizations = 1e9;
constexpr double kMostRefits = 1000;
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

}  // namespace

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

Experiment read_settings(Setting root, const MethodEntry& method) {
  lift_step(root, method);
  check_top_keys(root, method);
  Experiment experiment;
  const auto read_count = [&](const char* key, auto& value, double most) {
    if (const Setting* given = root.find(key)) value = given->integer({0, most});
  };
  read_count("seed", experiment.seed, Range{}.high);
  read_count("realizations", experiment.realizations, kMostRealizations);
  read_count("first_realization", experiment.first_realization, kMostRealizations);
  read_count("refits", experiment.refits, kMostRefits);
  experiment.training = read_window(root, "training");
  experiment.period = read_window(root, "period");
  if (const Setting* step = root.find("step")) experiment.step = step->duration();
  if (const Setting* model = root.find("model"); model != nullptr && root.find("parameters")) {
    model->fail("and 'parameters' both stand in for the fit; keep one");
  }
  experiment.file = std::move(root);
  return experiment;
}

}  // namespace ombros
