#include "core/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"

namespace ombros {
namespace {

/// In one spelling, so that 0.50 for 0.5, or yes for true, is no change to a resumed run.
template <typename T>
T recorded(OptionRecord& record, T value) {
  record.value = fmt::format("{}", value);
  return value;
}

}  // namespace

const Setting* OptionReader::given(const std::string& name) const {
  const Setting* setting = given_.find(name);
  return setting != nullptr && setting->is_scalar() && setting->value == "auto" ? nullptr : setting;
}

const Setting* OptionReader::declare(OptionRecord record) {
  const Setting* setting = given(record.name);
  if (setting != nullptr) record.value = setting->flow_text();
  records_.push_back(std::move(record));
  return setting;
}

bool OptionReader::paper_preset() {
  return choice("preset", "default", {"default", "paper"},
                "paper is the published algorithm; default is the best that ombros has") == "paper";
}

double OptionReader::number(const std::string& name, double fallback, const Range& range,
                            const std::string& unit, const std::string& help) {
  const Setting* setting = declare({name, fmt::format("{}", fallback), range.text(), unit, help});
  return recorded(records_.back(), setting != nullptr ? setting->number(range) : fallback);
}

int64_t OptionReader::integer(const std::string& name, int64_t fallback, const Range& range,
                              const std::string& unit, const std::string& help) {
  const Setting* setting = declare({name, std::to_string(fallback), range.text(), unit, help});
  return recorded(records_.back(), setting != nullptr ? setting->integer(range) : fallback);
}

std::vector<double> OptionReader::numbers(const std::string& name,
                                          const std::vector<double>& fallback, const Range& range,
                                          const std::string& unit, const std::string& help) {
  std::vector<std::string> texts;
  texts.reserve(fallback.size());
  for (const double value : fallback) texts.push_back(fmt::format("{}", value));
  const Setting* setting =
      declare({name, Setting::list(texts).flow_text(), range.text(), unit, help});
  return setting != nullptr ? setting->numbers(range) : fallback;
}

bool OptionReader::flag(const std::string& name, bool fallback, const std::string& help) {
  const Setting* setting = declare({name, fallback ? "true" : "false", "true, false", "", help});
  return recorded(records_.back(), setting != nullptr ? setting->flag() : fallback);
}

std::string OptionReader::choice(const std::string& name, const std::string& fallback,
                                 const std::vector<std::string>& choices, const std::string& help) {
  const Setting* setting = declare({name, fallback, list_text(choices, choices.size()), "", help});
  return setting != nullptr ? setting->choice(choices) : fallback;
}

std::optional<double> OptionReader::optional_number(const std::string& name, const Range& range,
                                                    const std::string& unit,
                                                    const std::string& help) {
  const Setting* setting = declare({name, "", range.text(), unit, help});
  return setting != nullptr ? std::optional(setting->number(range)) : std::nullopt;
}

std::optional<int64_t> OptionReader::optional_integer(const std::string& name, const Range& range,
                                                      const std::string& unit,
                                                      const std::string& help) {
  const Setting* setting = declare({name, "", range.text(), unit, help});
  return setting != nullptr ? std::optional(setting->integer(range)) : std::nullopt;
}

std::optional<bool> OptionReader::optional_flag(const std::string& name, const std::string& help) {
  const Setting* setting = declare({name, "", "true, false", "", help});
  return setting != nullptr ? std::optional(setting->flag()) : std::nullopt;
}

std::optional<std::string> OptionReader::optional_choice(const std::string& name,
                                                         const std::vector<std::string>& choices,
                                                         const std::string& help) {
  const Setting* setting = declare({name, "", list_text(choices, choices.size()), "", help});
  return setting != nullptr ? std::optional(setting->choice(choices)) : std::nullopt;
}

const Setting* OptionReader::tree(const std::string& name, const std::string& example,
                                  const std::string& help) {
  return declare({name, "", "", "", help, example});
}

void OptionReader::no_effect(const std::string& name, const std::string& reason) {
  if (const Setting* setting = given(name)) {
    setting->fail(fmt::format("has no effect {}; remove it", reason));
  }
  for (OptionRecord& record : records_) {
    const bool is_named = record.name == name || record.name.starts_with(name + ".");
    if (is_named && !record.value.empty()) record.example = std::exchange(record.value, "");
  }
}

void OptionReader::reject_unknown() const { reject_unknown_below(given_, ""); }

void OptionReader::reject_unknown_below(const Setting& node, const std::string& prefix) const {
  const auto is_declared = [&](const std::string& name) {
    return std::ranges::find(records_, name, &OptionRecord::name) != records_.end();
  };
  const auto leads_on = [&](const std::string& name) {
    return std::ranges::any_of(records_,
                               [&](auto& one) { return one.name.starts_with(name + "."); });
  };
  std::vector<std::string> known;
  for (const OptionRecord& record : records_) {
    if (!record.name.starts_with(prefix)) continue;
    const size_t length = record.name.find('.', prefix.size()) - prefix.size();
    const std::string key = record.name.substr(prefix.size(), length);
    if (std::ranges::find(known, key) == known.end()) known.push_back(key);
  }
  for (const Setting& child : node.children) {
    // A key with a dot of its own, such as a column's name, is known if the whole name is.
    const std::string name = prefix + child.key;
    if (node.is_map() && (is_declared(name) || leads_on(name))) known.push_back(child.key);
  }
  node.allow_keys(known);
  for (const Setting& child : node.children) {
    if (!is_declared(prefix + child.key)) reject_unknown_below(child, prefix + child.key + ".");
  }
}

}  // namespace ombros
