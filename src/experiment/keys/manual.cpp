#include "experiment/keys/manual.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "experiment/keys/keys.hpp"

namespace ombros {
namespace {

constexpr size_t kColumns = 120;

std::string comment(const std::string& text, size_t indent) {
  const std::string opening = std::string(indent, ' ') + "#";
  std::string lines;
  std::string line = opening;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (line.size() + 1 + word.size() > kColumns) lines += std::exchange(line, opening) + "\n";
    line += " " + word;
  }
  return lines + line + "\n";
}

/// "key: value  # help", with the help above where the line would be too long.
std::string entry(size_t indent, bool is_live, const std::string& key, const std::string& value,
                  const std::string& help) {
  const std::string line =
      fmt::format("{:{}}{}{}: {}", "", indent, is_live ? "" : "# ", key, value);
  const std::string beside = fmt::format("{:<30}  # {}\n", line, help);
  return beside.size() <= kColumns + 1 ? beside : comment(help, indent) + line + "\n";
}

/// The lines for the maps that lead to "a.b.c", less those that `previous` has opened.
std::string open_maps(const std::string& name, const std::string& previous, size_t& indent) {
  std::string lines;
  size_t start = 0;
  for (size_t dot = name.find('.'); dot != std::string::npos; dot = name.find('.', start)) {
    if (!previous.starts_with(name.substr(0, dot + 1))) {
      lines += fmt::format("{:{}}{}:\n", "", indent, name.substr(start, dot - start));
    }
    indent += 2;
    start = dot + 1;
  }
  return lines;
}

std::string options_text(const MethodEntry& method) {
  std::vector<OptionDefaults> options = defaults_of(method);
  // The options of one map must stand together, at the place of its first.
  for (auto at = options.begin(); at != options.end(); ++at) {
    std::string map = at->record.name;
    auto rest = at + 1;
    for (size_t dot = map.rfind('.'); dot != std::string::npos; dot = map.rfind('.')) {
      map.resize(dot);
      rest = std::stable_partition(rest, options.end(), [&](const OptionDefaults& other) {
        return other.record.name.starts_with(map + ".");
      });
    }
  }
  std::string text = "options:\n";
  std::string previous;
  for (const OptionDefaults& option : options) {
    const OptionRecord& record = option.record;
    size_t indent = 2;
    text += open_maps(record.name, previous, indent);
    const bool is_live = !record.value.empty() && !option.follows_preset && indent == 2;
    const std::string& shown = record.value.empty() ? record.example : record.value;
    text += entry(indent, is_live, record.name.substr(record.name.rfind('.') + 1),
                  shown.empty() ? "auto" : shown, option_help(option));
    previous = record.name;
  }
  return text;
}

std::string row(const std::vector<std::string>& cells) {
  std::string text = "|";
  for (const std::string& cell : cells) {
    text += ' ';
    for (const char c : cell) text += c == '|' ? std::string("\\|") : std::string(1, c);
    text += " |";
  }
  return text + "\n";
}

std::string header(const std::vector<std::string>& cells) {
  return "\n" + row(cells) + row(std::vector<std::string>(cells.size(), "---"));
}

std::string code(const std::string& text) { return text.empty() ? "" : "`" + text + "`"; }

}  // namespace

std::vector<OptionDefaults> defaults_of(const MethodEntry& method) {
  OptionReader usual({});
  method.declare_options(usual);
  Setting preset;
  preset.set("preset", Setting::scalar("paper"));
  OptionReader paper(preset);
  method.declare_options(paper);

  std::vector<OptionDefaults> options;
  for (const OptionRecord& record : usual.records()) {
    const auto twin = std::ranges::find(paper.records(), record.name, &OptionRecord::name);
    const std::string value = twin != paper.records().end() ? twin->value : "";
    options.push_back({record, value, value != record.value && record.name != "preset"});
  }
  return options;
}

std::string option_help(const OptionDefaults& option) {
  const OptionRecord& record = option.record;
  std::string facts = record.unit;
  const auto add = [&](const std::string& fact) { facts += (facts.empty() ? "" : "; ") + fact; };
  if (!record.allowed.empty() && record.allowed != "true, false" && record.name != "preset") {
    add(record.allowed);
  }
  if (option.follows_preset && !option.paper_value.empty()) add("paper: " + option.paper_value);
  return facts.empty() ? record.help : fmt::format("{} ({})", record.help, facts);
}

std::string experiment_template(const MethodEntry& method) {
  std::string text = comment(method.name + ": " + method.summary, 0);
  text +=
      "# Paths are relative to this file. To set a key that stands in a comment, remove its #.\n";
  text += "method: " + method.name + "\n\ninputs:\n";
  for (const InputSpec& input : method.inputs) {
    const bool is_live = input.required || std::ranges::count(method.usual_inputs, input.key) > 0;
    text += entry(2, is_live, input.key, input.example, input.help);
  }
  text += "\n";
  for (const TopKey& key : top_keys_of(method)) {
    text += entry(0, key.example_is_default, key.key, key.example, key.help);
  }
  return text + "\n" + options_text(method);
}

std::string options_page(const std::vector<MethodEntry>& methods) {
  std::string text =
      "# Keys and options\n\n"
      "`ombros options` prints this page from the declarations that parse the experiment file.\n"
      "[The reference](reference.md) has the rules for all methods. A dot stands for nesting:\n"
      "`a.b` is `a: {b: ...}`. An option without a default follows from the data or from other\n"
      "options.\n\n## Every method\n" +
      header({"Key", "Default", "Meaning"});
  for (const TopKey& key : top_keys()) {
    if (!key.for_all_methods) continue;
    text += row({code(key.key), key.key == "output" ? "" : code(key.example), key.help});
  }
  for (const MethodEntry& method : methods) {
    text += fmt::format("\n## {0}\n\n[The method's page](methods/{0}.md) explains these.\n",
                        method.name);
    text += header({"Key", "Example", "Meaning"});
    for (const InputSpec& input : method.inputs) {
      text += row({code("inputs." + input.key), code(input.example),
                   input.help + (input.required ? " (required)" : "")});
    }
    for (const TopKey& key : top_keys_of(method)) {
      if (!key.for_all_methods) text += row({code(key.key), code(key.example), key.help});
    }
    text += header({"Option", "Default", "With `preset: paper`", "Values", "Meaning"});
    for (const auto& [record, paper_value, follows_preset] : defaults_of(method)) {
      const std::string unit = record.unit.empty() ? "" : " (" + record.unit + ")";
      text += row({code(record.name), code(record.value), follows_preset ? code(paper_value) : "",
                   record.example.empty() ? record.allowed : "as in " + code(record.example),
                   record.help + unit});
    }
  }
  return text;
}

}  // namespace ombros
