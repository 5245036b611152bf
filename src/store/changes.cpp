#include "store/changes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "core/yaml/yaml.hpp"

namespace ombros {
namespace {

using Texts = std::map<std::string, std::string>;

void flatten(const Setting& node, Texts& values) {
  if (!node.is_map()) values[node.path] = node.flow_text();
  for (size_t i = 0; node.is_map() && i < node.children.size(); ++i) {
    flatten(node.children[i], values);
  }
}

Texts values_by_key(const std::string& experiment, const std::vector<std::string>& ignored) {
  Texts values;
  for (const Setting& top : parse_yaml(experiment, "the stored experiment").children) {
    if (std::ranges::count(ignored, top.key) == 0) flatten(top, values);
  }
  return values;
}

Texts checksums_by_file(const std::string& checksums) {
  Texts sums;
  std::istringstream lines(checksums);
  for (std::string sum, file; lines >> sum >> std::ws && std::getline(lines, file);) {
    sums[file] += sum;
  }
  return sums;
}

std::set<std::string> keys_that_differ(const Texts& before, const Texts& now) {
  std::vector<std::pair<std::string, std::string>> different;
  std::ranges::set_symmetric_difference(before, now, std::back_inserter(different));
  std::set<std::string> keys;
  for (const auto& entry : different) keys.insert(entry.first);
  return keys;
}

}  // namespace

std::vector<std::string> changes_between(const Provenance& before, const Provenance& now,
                                         const std::vector<std::string>& ignored) {
  std::vector<std::string> changes;
  const Texts old_values = values_by_key(before.experiment, ignored);
  const Texts new_values = values_by_key(now.experiment, ignored);
  for (const std::string& key : keys_that_differ(old_values, new_values)) {
    const auto value_in = [&](const Texts& all) {
      return all.contains(key) ? all.at(key) : "unset";
    };
    changes.push_back(
        fmt::format("{} was {} and is now {}", key, value_in(old_values), value_in(new_values)));
  }
  for (const std::string& file :
       keys_that_differ(checksums_by_file(before.checksums), checksums_by_file(now.checksums))) {
    changes.push_back(fmt::format("the input '{}' has changed", file));
  }
  return changes;
}

}  // namespace ombros
