#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <string>

#include "core/setting.hpp"

namespace ombros::test {

/// A new, empty folder that is removed with this object.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Writes a file into the folder and returns its path.
  std::filesystem::path write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path path_;
};

/// The folder named by OMBROS_TEST_DATA, or an empty path.
[[nodiscard]] std::filesystem::path real_data();

/// YAML text as if it stood in a file called test.yaml.
[[nodiscard]] Setting yaml(const std::string& text);

/// The message of the InputError that `action` throws; the test fails if it throws none.
std::string input_error(const std::function<void()>& action);

/// The instant of an ISO date or time.
[[nodiscard]] Seconds at(const std::string& iso);

}  // namespace ombros::test

#define SKIP_WITHOUT_REAL_DATA()         \
  if (ombros::test::real_data().empty()) \
  GTEST_SKIP() << "skipped: OMBROS_TEST_DATA does not name the folder of real data"
