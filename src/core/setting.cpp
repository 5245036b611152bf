#include "core/setting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "core/errors.hpp"

namespace ombros {
namespace {

std::string joined(const std::string& path, std::string_view key) {
  return path.empty() ? std::string(key) : fmt::format("{}.{}", path, key);
}

void rename(Setting& node, std::string path) {
  node.path = std::move(path);
  for (size_t i = 0; i < node.children.size(); ++i) {
    Setting& child = node.children[i];
    rename(child,
           node.is_map() ? joined(node.path, child.key) : fmt::format("{}[{}]", node.path, i + 1));
  }
}

std::string yaml_scalar(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("._+-/").find(c) != std::string_view::npos;
  };
  const bool is_special = text.empty() || text == "-" || text.starts_with("---") ||
                          text == "null" || text == "Null" || text == "NULL";
  if (!is_special && std::ranges::all_of(text, is_plain)) {
    return text;
  }
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += std::iscntrl(static_cast<unsigned char>(c)) != 0 ? fmt::format("\\x{:02x}", int{c})
                                                               : std::string(1, c);
  }
  return quoted + '"';
}

}  // namespace

std::string Range::text() const {
  if (std::isinf(low)) return std::isinf(high) ? "" : fmt::format("at most {}", high);
  if (std::isinf(high)) return fmt::format("{} {}", excludes_low ? "above" : "at least", low);
  return excludes_low ? fmt::format("above {} and at most {}", low, high)
                      : fmt::format("from {} to {}", low, high);
}

Setting Setting::scalar(std::string value) { return {Kind::scalar, std::move(value)}; }

Setting Setting::list(const std::vector<std::string>& values) {
  Setting node{Kind::list};
  for (const std::string& one : values) node.children.push_back(scalar(one));
  return node;
}

const Setting* Setting::find(std::string_view dotted) const {
  if (!is_map()) return nullptr;
  // A key may hold a dot itself, as a station's name can, so whole keys are compared.
  for (const Setting& child : children) {
    if (dotted == child.key) return child.is_empty() ? nullptr : &child;
    if (dotted.starts_with(child.key) && dotted[child.key.size()] == '.') {
      if (const Setting* found = child.find(dotted.substr(child.key.size() + 1))) return found;
    }
  }
  return nullptr;
}

const Setting& Setting::at(std::string_view dotted) const {
  const Setting* found = find(dotted);
  if (found == nullptr) fail(fmt::format("lacks the key '{}'; add it", dotted));
  return *found;
}

void Setting::set(std::string_view dotted, Setting node) {
  if (!is_map()) {
    kind = Kind::map;
    value.clear();
    children.clear();
  }
  const size_t dot = dotted.find('.');
  const std::string first(dotted.substr(0, dot));
  auto child = std::ranges::find(children, first, &Setting::key);
  if (child == children.end()) {
    child = children.insert(child, {Kind::map, "", {}, first, joined(path, first), node.origin});
  }
  if (dot != std::string_view::npos) return child->set(dotted.substr(dot + 1), std::move(node));
  *child = std::move(node);
  child->key = first;
  rename(*child, joined(path, first));
}

const std::string& Setting::text() const {
  if (is_empty()) fail("has no value; give it one");
  if (!is_scalar()) fail(fmt::format("is {}; it must be a single value", flow_text()));
  return value;
}

double Setting::number(const Range& range) const {
  std::string_view digits = text();
  if (digits.starts_with('+')) digits.remove_prefix(1);
  double result = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), result);
  if (error != std::errc() || end != digits.data() + digits.size() || !std::isfinite(result)) {
    fail(fmt::format("is '{}'; it must be a plain number, such as 2 or 0.5", value));
  }
  if (!range.contains(result)) fail(fmt::format("is {}; it must be {}", value, range.text()));
  return result;
}

int64_t Setting::integer(const Range& range) const {
  const double result = number(range);
  int64_t exact = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), exact);
  if (error == std::errc() && end == value.data() + value.size()) return exact;
  if (result != std::floor(result)) fail(fmt::format("is {}; it must be a whole number", value));
  if (std::abs(result) > 0x1p53) fail(fmt::format("is {}, which is too large", value));
  return static_cast<int64_t>(result);
}

bool Setting::flag() const {
  std::string word = text();
  for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail(fmt::format("is '{}'; it must be true or false", value));
}

Seconds Setting::duration() const {
  const std::optional<Seconds> length = parse_duration(text());
  if (!length) fail(fmt::format("is '{}'; write a duration as 30s, 5min, 1h or 1d", value));
  return *length;
}

Stamp Setting::stamp() const {
  const std::optional<Stamp> parsed = parse_iso(text());
  if (!parsed) {
    fail(fmt::format("is '{}'; it must be a real date (2017-07-24) or time (2017-07-24T07:00)",
                     value));
  }
  return *parsed;
}

const std::string& Setting::choice(const std::vector<std::string>& choices) const {
  if (std::ranges::find(choices, text()) == choices.end()) {
    fail(fmt::format("is '{}', which is not known; {}", value, suggestion(value, choices)));
  }
  return value;
}

std::vector<std::string> Setting::texts() const {
  if (!is_list()) return {text()};
  std::vector<std::string> result;
  result.reserve(children.size());
  for (const Setting& child : children) result.push_back(child.text());
  return result;
}

std::vector<double> Setting::numbers(const Range& range) const {
  if (!is_list()) return {number(range)};
  std::vector<double> result;
  result.reserve(children.size());
  for (const Setting& child : children) result.push_back(child.number(range));
  return result;
}

void Setting::allow_keys(const std::vector<std::string>& known) const {
  if (!is_map() && !is_empty()) {
    fail(fmt::format("is {}; it must hold keys with values, as in {{{}: ...}}", flow_text(),
                     known.empty() ? "key" : known.front()));
  }
  for (const Setting& child : children) {
    if (std::ranges::find(known, child.key) == known.end()) {
      child.fail("is not a known key; " + suggestion(child.key, known));
    }
  }
}

void Setting::fail(std::string_view complaint) const {
  throw InputError(fmt::format("{}{}{} {}", origin, origin.empty() ? "" : ": ",
                               path.empty() ? "the experiment" : path, complaint));
}

std::string Setting::flow_text() const {
  if (is_empty()) return "null";
  if (is_scalar()) return yaml_scalar(value);
  std::string inner;
  for (const Setting& child : children) {
    if (!inner.empty()) inner += ", ";
    if (is_map()) inner += yaml_scalar(child.key) + ": ";
    inner += child.flow_text();
  }
  return is_map() ? "{" + inner + "}" : "[" + inner + "]";
}

}  // namespace ombros
