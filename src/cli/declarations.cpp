#include "cli/declarations.hpp"

#include <algorithm>
#include <set>
#include <sstream>

#include "cli/json_output.hpp"
#include "engine/machine.hpp"
#include "experiment/keys/keys.hpp"
#include "experiment/keys/manual.hpp"
#include "readers/source/input_keys.hpp"

namespace ombros {
namespace {

bool holds_rain(InputKind kind) {
  return kind == InputKind::gauges || kind == InputKind::rain_grids ||
         kind == InputKind::gauges_or_grids || kind == InputKind::gauge_records ||
         kind == InputKind::coarse_rain;
}

Json method_json(const MethodEntry& method) {
  Json json{{"summary", method.summary}, {"inputs", Json::object()}};
  for (const InputSpec& input : method.inputs) {
    json["inputs"][input.key] = {{"help", input.help},
                                 {"required", input.required},
                                 {"is_rain", holds_rain(input.kind)},
                                 {"keyword", input.keyword}};
  }
  for (const TopKey& key : top_keys_of(method)) {
    json["keys"][key.key] = {{"help", key.help}, {"example", key.example}};
  }
  json["options"] = Json::object();
  for (const OptionDefaults& option : defaults_of(method)) {
    json["options"][option.record.name] = {{"help", option_help(option)},
                                           {"default", option.record.value}};
  }
  return json;
}

/// A value as YAML reads it: a number, a flag, or else text.
Json typed(const std::string& text) {
  const Json parsed = Json::parse(text, nullptr, false);
  return parsed.is_discarded() ? Json(text) : parsed;
}

Json closed_map() { return {{"type", {"object", "null"}}, {"additionalProperties", false}}; }

/// OptionRecord::allowed is a list of words, or a range as Range::text writes it.
void add_allowed_values(const OptionRecord& record, Json& schema) {
  std::vector<std::string> words;
  std::istringstream stream(record.allowed);
  for (std::string word; stream >> word;) words.push_back(word.substr(0, word.find(',')));
  if (words.empty()) return;
  const bool is_range = words[0] == "from" || words[0] == "above" || words[0] == "at";
  if (!is_range) {
    for (const std::string& word : words) schema["enum"].push_back(typed(word));
    if (std::ranges::count(words, "auto") == 0) schema["enum"].push_back("auto");
    schema["enum"].push_back(nullptr);
    return;
  }
  const std::map<std::string, const char*> bounds{{"from", "minimum"},
                                                  {"least", "minimum"},
                                                  {"above", "exclusiveMinimum"},
                                                  {"to", "maximum"},
                                                  {"most", "maximum"}};
  for (size_t i = 0; i + 1 < words.size(); ++i) {
    if (bounds.contains(words[i])) schema[bounds.at(words[i])] = std::stod(words[i + 1]);
  }
}

Json options_schema(const MethodEntry& method) {
  Json options = closed_map();
  for (const OptionDefaults& option : defaults_of(method)) {
    Json* node = &options;
    std::istringstream path(option.record.name);
    for (std::string key; std::getline(path, key, '.');) {
      // A map that is an option itself, or lies in one, takes keys of the user's own.
      if (node->is_null()) *node = {{"type", {"object", "null"}}};
      node = &(*node)["properties"][key];
    }
    (*node)["description"] = option_help(option);
    if (!option.record.value.empty()) (*node)["default"] = typed(option.record.value);
    add_allowed_values(option.record, *node);
  }
  if (std::ranges::count(method.keys, "step", &KeySpec::key) > 0)
    options["properties"]["step"] = Json::object();
  return options;
}

Json method_schema(const MethodEntry& method) {
  Json schema = closed_map();
  Json& keys = schema["properties"];
  keys["method"] = {{"description", method.summary}};
  for (const TopKey& key : top_keys_of(method)) {
    keys[key.key] = {{"description", key.help + "; as in " + key.example}};
  }
  keys["then"]["items"] = {{"$ref", "#"}};
  keys["inputs"] = closed_map();
  for (const InputSpec& input : method.inputs) {
    keys["inputs"]["properties"][input.key] = {{"description", input.help},
                                               {"propertyNames", {{"enum", input_keys()}}}};
  }
  keys["options"] = options_schema(method);
  return schema;
}

std::string joined_by_blanks(const auto& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + word;
  return text;
}

}  // namespace

std::string methods_as_json(const std::vector<MethodEntry>& methods) {
  Json json{{"version", program_version()}, {"input_keys", input_keys()}};
  for (const MethodEntry& method : methods) json["methods"][method.name] = method_json(method);
  return json.dump(2) + "\n";
}

std::string experiment_schema(const std::vector<MethodEntry>& methods) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "An ombros experiment"},
              {"type", "object"},
              {"required", {"method"}}};
  schema["properties"]["method"]["enum"] = method_names(methods);
  for (const MethodEntry& method : methods) {
    Json branch;
    branch["if"]["properties"]["method"]["const"] = method.name;
    branch["if"]["required"] = {"method"};
    branch["then"] = method_schema(method);
    schema["allOf"].push_back(branch);
  }
  return schema.dump(2) + "\n";
}

std::string bash_completion(const Program& program) {
  std::set<std::string> keys;
  for (const MethodEntry& method : program.methods) {
    for (const TopKey& key : top_keys_of(method)) keys.insert(key.key + "=");
    for (const InputSpec& input : method.inputs) keys.insert("inputs." + input.key + "=");
    for (const OptionDefaults& option : defaults_of(method)) {
      keys.insert("options." + option.record.name + "=");
    }
  }
  std::vector<std::string> keys_of_input = input_keys();
  for (std::string& key : keys_of_input) key += "=";
  std::vector<std::string> names;
  std::string flags;
  for (const Command& command : commands_of(program)) {
    names.push_back(command.name);
    std::vector<std::string> own{"--help"};
    for (const Argument& argument : command.arguments) {
      if (argument.name.starts_with('-')) own.push_back(argument.name);
    }
    flags += fmt::format("      {}) words='{}' ;;\n", command.name, joined_by_blanks(own));
  }
  return fmt::format(R"(# Completion for ombros, as 'ombros options --bash' prints it.
_ombros() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} command=${{COMP_WORDS[1]}} words=
  if ((COMP_CWORD == 1)); then
    words='{}'
  elif [[ ${{COMP_WORDS[COMP_CWORD - 1]}} == --set ]]; then
    words='{}'
    [[ $command == run || $command == check ]] || words='{}'
    compopt -o nospace 2>/dev/null
  elif [[ $word == -* ]]; then
    case $command in
{}    esac
  elif [[ $command == init ]]; then
    words='{}'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _ombros ombros
)",
                     joined_by_blanks(names), joined_by_blanks(keys),
                     joined_by_blanks(keys_of_input), flags,
                     joined_by_blanks(method_names(program.methods)));
}

}  // namespace ombros
