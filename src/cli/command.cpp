#include "cli/command.hpp"

#include "core/yaml/yaml.hpp"

namespace ombros {

Setting input_setting(const std::string& file, const std::vector<std::string>& overrides) {
  if (overrides.empty()) return flag_value("FILE", file);
  Setting source{.origin = "--set"};
  source.set("path", Setting::scalar(file));
  for (const std::string& assignment : overrides) apply_override(source, assignment);
  return source;
}

}  // namespace ombros
