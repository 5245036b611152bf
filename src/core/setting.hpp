#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "core/calendar.hpp"

namespace ombros {

/// The values that a number may take.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool excludes_low = false;

  [[nodiscard]] static constexpr Range at_least(double low) { return {low}; }
  [[nodiscard]] static constexpr Range above(
      double low, double high = std::numeric_limits<double>::infinity()) {
    return {low, high, true};
  }
  [[nodiscard]] bool contains(double value) const {
    return (excludes_low ? value > low : value >= low) && value <= high;
  }
  /// "above 0 and at most 1"; empty where any number will do.
  [[nodiscard]] std::string text() const;
};

/// A node of the experiment file that remembers where it was written. Each accessor throws an
/// InputError that names the place, the key and what was expected.
struct Setting {
  enum class Kind { empty, scalar, list, map };
  Kind kind = Kind::empty;
  std::string value;              ///< of a scalar
  std::vector<Setting> children;  ///< of a list or a map
  std::string key;                ///< "scan_fraction"
  std::string path;               ///< "options.scan_fraction"
  std::string origin;             ///< "run.yaml:12"

  [[nodiscard]] static Setting scalar(std::string value);
  [[nodiscard]] static Setting list(const std::vector<std::string>& values);

  [[nodiscard]] bool is_empty() const { return kind == Kind::empty; }
  [[nodiscard]] bool is_scalar() const { return kind == Kind::scalar; }
  [[nodiscard]] bool is_list() const { return kind == Kind::list; }
  [[nodiscard]] bool is_map() const { return kind == Kind::map; }

  /// The setting at "a" or "a.b.c" below this map; null if it is absent or has no value.
  [[nodiscard]] const Setting* find(std::string_view dotted) const;
  /// As find, where absence is an error.
  [[nodiscard]] const Setting& at(std::string_view dotted) const;
  /// Puts `node` at "a.b.c", making maps on the way.
  void set(std::string_view dotted, Setting node);

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] double number(const Range& range = {}) const;
  [[nodiscard]] int64_t integer(const Range& range = {}) const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] Seconds duration() const;
  [[nodiscard]] Stamp stamp() const;
  [[nodiscard]] const std::string& choice(const std::vector<std::string>& choices) const;
  /// A list; one value counts as a list of one.
  [[nodiscard]] std::vector<std::string> texts() const;
  [[nodiscard]] std::vector<double> numbers(const Range& range = {}) const;

  /// Demands a map (or nothing) with no key but these, and suggests the nearest for another.
  void allow_keys(const std::vector<std::string>& known) const;
  /// Throws "run.yaml:12: options.scan_fraction " + complaint.
  [[noreturn]] void fail(std::string_view complaint) const;

  /// The node as one line of YAML.
  [[nodiscard]] std::string flow_text() const;

  void serialize(auto& archive) { archive(kind, value, children, key, path, origin); }
};

}  // namespace ombros
