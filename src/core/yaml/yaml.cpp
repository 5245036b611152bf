#include "core/yaml/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <set>

#include "core/errors.hpp"

namespace ombros {
namespace {

constexpr size_t kMostBytes = 4'000'000;
constexpr int kMostDepth = 16;
constexpr int kMostNodes = 200'000;

class Converter {
 public:
  Converter(std::string name, bool has_lines) : name_(std::move(name)), has_lines_(has_lines) {}

  Setting convert(const YAML::Node& node, Setting result, int depth) {
    if (depth > kMostDepth) throw too_deep();
    text_bytes_ += result.path.size() + (node.IsScalar() ? node.Scalar().size() : 0);
    if (++nodes_ > kMostNodes || text_bytes_ > 16 * kMostBytes) {
      throw InputError(
          fmt::format("{}: expands to more than an experiment can hold ({} values); "
                      "look for aliases (*name) that repeat one another",
                      name_, kMostNodes));
    }
    if (node.IsScalar()) {
      result.kind = Setting::Kind::scalar;
      result.value = node.Scalar();
    } else if (node.IsSequence()) {
      result.kind = Setting::Kind::list;
      for (const YAML::Node& item : node) {
        Setting child{.path = fmt::format("{}[{}]", result.path, result.children.size() + 1),
                      .origin = origin(item.Mark())};
        result.children.push_back(convert(item, std::move(child), depth + 1));
      }
    } else if (node.IsMap()) {
      result.kind = Setting::Kind::map;
      convert_pairs(node, result, depth);
    }
    return result;
  }

  [[nodiscard]] std::string origin(const YAML::Mark& mark) const {
    return has_lines_ && !mark.is_null() ? fmt::format("{}:{}", name_, mark.line + 1) : name_;
  }

  [[nodiscard]] InputError too_deep() const {
    return InputError(
        fmt::format("{}: nests more than {} levels deep; look for unclosed brackets "
                    "or an alias (*name) inside its own anchor",
                    name_, kMostDepth));
  }

 private:
  void convert_pairs(const YAML::Node& node, Setting& map, int depth) {
    std::set<std::string> seen;
    for (const auto& pair : node) {
      Setting child{.origin = origin(pair.first.Mark())};
      if (!pair.first.IsScalar()) child.fail("has a key that is not a plain word");
      child.key = pair.first.Scalar();
      child.path = map.path.empty() ? child.key : map.path + "." + child.key;
      if (!seen.insert(child.key).second) child.fail("is given twice; keep one");
      map.children.push_back(convert(pair.second, std::move(child), depth + 1));
    }
  }

  std::string name_;
  bool has_lines_;
  int nodes_ = 0;
  size_t text_bytes_ = 0;
};

const char* syntax_advice(const std::string& text) {
  const auto has = [&](const char* part) { return text.find(part) != std::string::npos; };
  if (text.starts_with('\t') || has("\n\t")) return "indent with spaces, not tabs";
  if (has("\xC2\xA0")) return "it holds no-break spaces, as copied text can; type them again";
  if (has("```")) return "remove the lines of ``` that were copied with it";
  return "check the indentation, and put single quotes round text that holds : # * or \\";
}

Setting parse(const std::string& text, const std::string& name, bool has_lines) {
  if (text.size() > kMostBytes) {
    throw InputError(fmt::format("{}: is larger than {} MB, so it is no experiment file", name,
                                 kMostBytes / 1'000'000));
  }
  Converter converter(name, has_lines);
  try {
    const YAML::Node document = YAML::Load(text);
    // Load stops silently at a second document, and LoadAll never ends on some broken files.
    const size_t rule =
        document.IsMap() ? text.find("\n---", document.Mark().pos) : std::string::npos;
    if (rule != std::string::npos && text.find(':', rule) != std::string::npos) {
      throw InputError(name + ": holds more than one document; remove the line '---' inside it");
    }
    return converter.convert(document, {.origin = name}, 0);
  } catch (const YAML::DeepRecursion&) {
    throw converter.too_deep();
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("{}: is not valid YAML ({}); {}", converter.origin(error.mark),
                                 error.msg, syntax_advice(text)));
  }
}

}  // namespace

Setting parse_yaml(const std::string& text, const std::string& name) {
  return parse(text, name, true);
}

Setting read_yaml(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream || std::filesystem::is_directory(file)) {
    throw InputError(fmt::format("{}: cannot be read ({}); check the path", file.string(),
                                 std::strerror(stream ? EISDIR : errno)));
  }
  std::string text(kMostBytes + 1, '\0');
  stream.read(text.data(), std::ssize(text));
  text.resize(stream.gcount());
  if (text.find('\n') == std::string::npos) std::ranges::replace(text, '\r', '\n');
  return parse_yaml(text, file.string());
}

void apply_override(Setting& root, const std::string& assignment) {
  const size_t equals = assignment.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError(
        fmt::format("--set {}: write it as KEY=VALUE, as in --set seed=2", assignment));
  }
  const std::string key = assignment.substr(0, equals);
  // An input that is a bare path keeps that path when it gets a key such as `units`.
  const std::string input = key.substr(0, key.find('.', std::string_view("inputs.").size()));
  const Setting* bare = key.starts_with("inputs.") && input != key ? root.find(input) : nullptr;
  if (bare != nullptr && !bare->is_map()) root.set(input + ".path", *bare);
  root.set(key, parse(assignment.substr(equals + 1), "--set", false));
}

std::string yaml_text(const Setting& root) {
  const auto key_text = [](const Setting& node) { return Setting::scalar(node.key).flow_text(); };
  std::string text;
  for (const Setting& node : root.children) {
    if (!node.is_map() || node.children.empty()) {
      text += fmt::format("{}: {}\n", key_text(node), node.flow_text());
      continue;
    }
    text += key_text(node) + ":\n";
    for (const Setting& child : node.children) {
      text += fmt::format("  {}: {}\n", key_text(child), child.flow_text());
    }
  }
  return text;
}

}  // namespace ombros
