#pragma once

#include <filesystem>
#include <string>

#include "core/setting.hpp"

namespace ombros {

/// Reads YAML text; `name` stands for it in messages. Text that is too long, nests too deep or
/// whose aliases expand without end is refused.
[[nodiscard]] Setting parse_yaml(const std::string& text, const std::string& name);

[[nodiscard]] Setting read_yaml(const std::filesystem::path& file);

/// Applies one `--set a.b=value`, whose value is YAML.
void apply_override(Setting& root, const std::string& assignment);

/// A map as a YAML document: a line for each key, and for each key of a map below it.
[[nodiscard]] std::string yaml_text(const Setting& root);

}  // namespace ombros
