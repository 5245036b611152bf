#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace ombros {

/// "a, b, c", or "a, b and 7 more" past `most` names.
[[nodiscard]] std::string list_text(std::span<const std::string> names, size_t most = 8);

/// "36,525".
[[nodiscard]] std::string count_text(int64_t count);

/// "1 day", "36,525 days", for a noun whose plural adds an s.
[[nodiscard]] std::string count_text(int64_t count, std::string_view noun);

/// "14.6 MB", in powers of 1000.
[[nodiscard]] std::string bytes_text(double bytes);

/// A rough length of time: "0.4 s", "12 min", "3.5 h".
[[nodiscard]] std::string elapsed_text(double seconds);

}  // namespace ombros
