#pragma once

// Values to bytes and back, for stage results and messages between ranks. A struct takes part
// through a member `void serialize(auto& archive) { archive(a, b); }`, which needs no include.
// This header is slow to compile: include it from sources only.

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>
#include <string>

namespace ombros {

template <typename... Values>
[[nodiscard]] std::string to_bytes(const Values&... values) {
  std::ostringstream stream;
  cereal::BinaryOutputArchive archive(stream);
  archive(values...);
  return std::move(stream).str();
}

template <typename... Values>
void from_bytes(const std::string& bytes, Values&... values) {
  std::istringstream stream(bytes);
  cereal::BinaryInputArchive archive(stream);
  archive(values...);
}

template <typename Value>
[[nodiscard]] Value from_bytes(const std::string& bytes) {
  Value value{};
  from_bytes(bytes, value);
  return value;
}

}  // namespace ombros
