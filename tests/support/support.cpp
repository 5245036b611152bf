#include "support/support.hpp"

#include <cstdlib>
#include <fstream>

#include "core/errors.hpp"
#include "core/yaml/yaml.hpp"

namespace ombros::test {

TempFolder::TempFolder() {
  std::string pattern = (std::filesystem::temp_directory_path() / "ombros-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TempFolder::write(const std::string& name, const std::string& content) const {
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::filesystem::path real_data() {
  const char* folder = std::getenv("OMBROS_TEST_DATA");
  return folder != nullptr ? folder : "";
}

Setting yaml(const std::string& text) { return parse_yaml(text, "test.yaml"); }

std::string input_error(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  ADD_FAILURE() << "no InputError was thrown";
  return {};
}

Seconds at(const std::string& iso) { return parse_iso(iso).value().instant; }

}  // namespace ombros::test
