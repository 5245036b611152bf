#pragma once

#include <string>

#include "store/store_reader.hpp"

namespace ombros {

/// "100 members of 36,525 steps of 1d (2031-01-01 to 2130-12-31) at 1 station (De Bilt)".
[[nodiscard]] std::string contents_text(const StoreReader& store);

/// A path as one word of a shell command.
[[nodiscard]] std::string shell_word(const std::filesystem::path& path);

}  // namespace ombros
