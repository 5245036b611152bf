#include "experiment/chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/text.hpp"
#include "core/yaml/yaml.hpp"
#include "experiment/keys/keys.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

/// Takes `then` out of the root, and returns the root followed by those links.
std::vector<Setting> split_links(Setting root) {
  std::vector<Setting> later;
  if (const Setting* then = root.find("then")) {
    later = then->is_list() ? then->children : std::vector{*then};
  }
  for (const Setting& link : later) {
    if (!link.is_map()) link.fail("must be an experiment's keys, as in '- method: disaggregate'");
    if (const Setting* nested = link.find("then")) {
      nested->fail("stands inside a link; list all links under the one 'then' at the top");
    }
  }
  std::erase_if(root.children, [](const Setting& child) { return child.key == "then"; });
  later.insert(later.begin(), std::move(root));
  return later;
}

bool names_a_link(std::string_view assignment) {
  return assignment.starts_with("then[") || assignment.starts_with("then.");
}

/// "then[2].step=1h" or "then.2.step=1h" is for the second link under `then`.
void override_link(std::vector<Setting>& links, const std::string& assignment) {
  const char* end = assignment.data() + assignment.size();
  size_t number = 0;
  const char* rest = std::from_chars(assignment.data() + 5, end, number).ptr;
  if (rest != end && *rest == ']') ++rest;
  if (number < 1 || number >= links.size() || rest == end || *rest != '.') {
    throw InputError(fmt::format(
        "--set {}: the experiment has {} under 'then'; they count from 1, as in then.1.step=1h",
        assignment, count_text(std::ssize(links) - 1, "link")));
  }
  apply_override(links[number], {rest + 1, end});
}

std::vector<fs::path> outputs_of(const std::vector<Setting>& links, const fs::path& path,
                                 fs::path last) {
  const Setting* at_top = links.front().find("output");
  const Setting* in_last = links.back().find("output");
  if (links.size() > 1 && at_top != nullptr && in_last != nullptr) {
    in_last->fail("repeats the top-level 'output', which names the last link's store; keep one");
  }
  if (const Setting* given = in_last != nullptr ? in_last : at_top; last.empty()) {
    last = given != nullptr ? path.parent_path() / given->text()
                            : fs::path(path).replace_extension(".nc");
  }
  std::vector<fs::path> outputs;
  for (size_t k = 0; k + 1 < links.size(); ++k) {
    const Setting* own = k > 0 ? links[k].find("output") : nullptr;
    const std::string name =
        fmt::format("{}-{}{}", last.stem().string(), k + 1, last.extension().string());
    outputs.push_back(own != nullptr ? path.parent_path() / own->text()
                                     : last.parent_path() / name);
  }
  outputs.push_back(last);
  for (size_t k = 1; k < outputs.size(); ++k) {
    for (size_t earlier = 0; earlier < k; ++earlier) {
      if (fs::weakly_canonical(fs::absolute(outputs[k])) !=
          fs::weakly_canonical(fs::absolute(outputs[earlier])))
        continue;
      links[k].fail(fmt::format("would write {}, as an earlier link does; give each its own output",
                                outputs[k].string()));
    }
  }
  return outputs;
}

bool takes_ensemble(const MethodEntry& method) {
  return std::ranges::count(method.inputs, InputKind::coarse_rain, &InputSpec::kind) > 0;
}

void demand_link_method(const Setting& link, const std::vector<MethodEntry>& methods) {
  std::vector<std::string> able;
  for (const MethodEntry& method : methods) {
    if (takes_ensemble(method)) able.push_back(method.name);
  }
  const Setting* name = link.find("method");
  if (name == nullptr) link.fail("names no method; add 'method:' with one of " + list_text(able));
  if (takes_ensemble(find_method(methods, *name))) return;
  name->fail(
      fmt::format("is {}, which learns from a record and cannot take the store before it; "
                  "a link under 'then' is one of: {}",
                  name->value, list_text(able)));
}

/// Makes a link an experiment of its own.
void complete_link(Setting& link, const Setting& first, const fs::path& store_before,
                   const fs::path& folder) {
  if (const Setting* rain = link.find("inputs.rain")) {
    rain->fail("is the store of the link before it; remove it");
  }
  Setting rain = Setting::scalar(
      fs::proximate(fs::absolute(store_before), fs::absolute(folder / ".")).string());
  rain.origin = link.origin;
  link.set("inputs.rain", std::move(rain));
  for (const char* key : {"seed", "compress"}) {
    if (link.find(key) == nullptr && first.find(key) != nullptr) link.set(key, first.at(key));
  }
}

}  // namespace

std::vector<ExperimentFile> read_chain(const fs::path& path,
                                       const std::vector<std::string>& overrides,
                                       const fs::path& output,
                                       const std::vector<MethodEntry>& methods) {
  Setting root = read_yaml(path);
  root.origin = path.string();
  if (!root.is_map() && !root.is_empty()) {
    root.fail("is not a YAML file of keys and values; 'ombros init METHOD' prints one");
  }
  for (const std::string& assignment : overrides) {
    if (!names_a_link(assignment)) apply_override(root, assignment);
  }
  std::vector<Setting> links = split_links(std::move(root));
  for (const std::string& assignment : overrides) {
    if (names_a_link(assignment)) override_link(links, assignment);
  }
  const std::vector<fs::path> outputs = outputs_of(links, path, output);
  std::vector<ExperimentFile> files;
  for (size_t k = 0; k < links.size(); ++k) {
    if (k > 0) {
      demand_link_method(links[k], methods);
      complete_link(links[k], links.front(), outputs[k - 1], path.parent_path());
    }
    files.push_back(experiment_of(links[k], path.parent_path(), methods));
    files.back().output = outputs[k];
  }
  return files;
}

}  // namespace ombros
