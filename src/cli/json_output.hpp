#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace ombros {

using Json = nlohmann::ordered_json;

/// Bytes that are not UTF-8, as a file's name may hold, become the replacement character.
inline void print_json(const Json& json) {
  fmt::print("{}\n", json.dump(2, ' ', false, Json::error_handler_t::replace));
}

}  // namespace ombros
