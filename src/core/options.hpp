#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/setting.hpp"

namespace ombros {

/// One option as a method declared it.
struct OptionRecord {
  std::string name;     ///< "scan_fraction" or "variables.rain.radius"
  std::string value;    ///< in force, as YAML; empty where the method decides from the data
  std::string allowed;  ///< "above 0 and at most 1", or "pareto, record"
  std::string unit;
  std::string help;
  std::string example;  ///< shown by `init` where there is no value
};

/// Declares options by reading them. A method has one function that asks for each option with
/// its default, range, unit and help. Run on the user's `options` it parses them; run on none it
/// yields the list behind `ombros init` and the reference page. Defaults may depend on what was
/// read before, as they do on the preset.
class OptionReader {
 public:
  explicit OptionReader(Setting given) : given_(std::move(given)) {}

  /// Declares `preset`; true for the published algorithm.
  bool paper_preset();

  double number(const std::string& name, double fallback, const Range& range,
                const std::string& unit, const std::string& help);
  int64_t integer(const std::string& name, int64_t fallback, const Range& range,
                  const std::string& unit, const std::string& help);
  std::vector<double> numbers(const std::string& name, const std::vector<double>& fallback,
                              const Range& range, const std::string& unit, const std::string& help);
  bool flag(const std::string& name, bool fallback, const std::string& help);
  std::string choice(const std::string& name, const std::string& fallback,
                     const std::vector<std::string>& choices, const std::string& help);

  // Options whose default follows from the data: empty when absent or written as `auto`.
  std::optional<double> optional_number(const std::string& name, const Range& range,
                                        const std::string& unit, const std::string& help);
  std::optional<int64_t> optional_integer(const std::string& name, const Range& range,
                                          const std::string& unit, const std::string& help);
  std::optional<bool> optional_flag(const std::string& name, const std::string& help);
  std::optional<std::string> optional_choice(const std::string& name,
                                             const std::vector<std::string>& choices,
                                             const std::string& help);

  /// An option of any shape, which the caller checks; null when absent or `auto`.
  const Setting* tree(const std::string& name, const std::string& example, const std::string& help);

  /// What the user wrote for a name, or null. Declares nothing.
  [[nodiscard]] const Setting* given(const std::string& name) const;

  /// For an option, or a map of them, that cannot act in this experiment: an error if it was
  /// given ("... has no effect " + reason), and left out of the resolved experiment.
  void no_effect(const std::string& name, const std::string& reason);

  /// An error for any given key that was not declared.
  void reject_unknown() const;

  [[nodiscard]] const std::vector<OptionRecord>& records() const { return records_; }

 private:
  /// Adds the record; returns the user's setting unless it is absent or `auto`.
  const Setting* declare(OptionRecord record);
  void reject_unknown_below(const Setting& node, const std::string& prefix) const;

  Setting given_;
  std::vector<OptionRecord> records_;
};

}  // namespace ombros
