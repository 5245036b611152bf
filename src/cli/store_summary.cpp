#include "cli/store_summary.hpp"

#include "schema/ensemble_text.hpp"

namespace ombros {

std::string contents_text(const StoreReader& store) {
  return ensemble_text(store.outline(), std::ssize(store.realizations()));
}

std::string shell_word(const std::filesystem::path& path) {
  const std::string& text = path.native();
  if (text.find_first_of(" \t\n'\"\\$`&|;<>()*?[]{}#!~") == std::string::npos) return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace ombros
