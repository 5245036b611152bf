#pragma once

#include <fmt/format.h>

#include "readers/tables/tables.hpp"
#include "support/support.hpp"

namespace ombros::test {

inline constexpr float kGap = kMissing;

inline auto holds(const std::vector<float>& values) {
  return testing::Pointwise(testing::NanSensitiveFloatEq(), values);
}

/// Writes a table as t.csv and reads it with some keys, such as "units: in".
class Reading : public testing::Test {
 protected:
  auto read_input(const std::string& setting, const auto& reader) {
    warnings_ = {};
    Source source(yaml("rain: " + setting).at("rain"), folder_.path(), warnings_);
    auto result = reader(source);
    source.refuse_unused_keys();
    return result;
  }
  auto read(const std::string& text, const std::string& keys, const auto& reader) {
    folder_.write("t.csv", text);
    return read_input(fmt::format("{{path: t.csv, {}}}", keys), reader);
  }
  SeriesTable gauges(const std::string& text, const std::string& keys = "") {
    return read(text, keys, read_gauges);
  }
  std::vector<float> rain(const std::string& text, const std::string& keys = "") {
    const SeriesTable table = gauges(text, keys);
    EXPECT_EQ(table.columns.size(), 1) << text;
    return table.columns.at(0).values;
  }
  std::string refusal(const std::string& text, const std::string& keys = "") {
    SCOPED_TRACE(text);
    return input_error([&] { gauges(text, keys); });
  }
  [[nodiscard]] std::string warned() const {
    std::string all;
    for (const std::string& text : warnings_.texts()) all += text + "\n";
    return all;
  }

  TempFolder folder_;
  Warnings warnings_;
};

}  // namespace ombros::test
