#include "store/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "core/yaml/yaml.hpp"
#include "store/files/files.hpp"

namespace ombros {
namespace {

using Texts = std::map<std::string, std::string>;

void flatten(const Setting& node, Texts& values) {
  if (!node.is_map()) values[node.path] = node.flow_text();
  for (size_t i = 0; node.is_map() && i < node.children.size(); ++i) {
    flatten(node.children[i], values);
  }
}

/// An input that is an ensemble is known by its checksum, so the names of its files are left out.
Texts values_by_key(const Provenance& provenance, const std::vector<std::string>& ignored) {
  Texts values;
  for (const Setting& top : parse_yaml(provenance.experiment, "the stored experiment").children) {
    if (std::ranges::count(ignored, top.key) > 0) continue;
    if (top.key != "inputs") flatten(top, values);
    for (size_t i = 0; top.key == "inputs" && i < top.children.size(); ++i) {
      const std::string mark = fmt::format("  {}: {}\n", top.children[i].key, kEnsembleLabel);
      if (provenance.checksums.find(mark) == std::string::npos) flatten(top.children[i], values);
    }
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
  const Texts old_values = values_by_key(before, ignored);
  const Texts new_values = values_by_key(now, ignored);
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

const std::vector<std::string>& member_keys() {
  static const std::vector<std::string> keys{"realizations", "first_realization", "compress"};
  return keys;
}

std::string ensemble_checksum(const Provenance& provenance) {
  std::string text = provenance.checksums;
  for (const auto& [key, value] : values_by_key(provenance, member_keys())) {
    text += fmt::format("{}: {}\n", key, value);
  }
  return sha256_of_text(text);
}

}  // namespace ombros
