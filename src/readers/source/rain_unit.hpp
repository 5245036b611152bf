#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/calendar.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// A depth of water, or a depth per time.
struct RainUnit {
  double mm = 1;    ///< in one unit
  Seconds per = 0;  ///< 0 for an amount

  bool operator==(const RainUnit&) const = default;
  [[nodiscard]] bool is_rate() const { return per > 0; }
  /// The factor that gives mm in a step of this length.
  [[nodiscard]] double to_mm(Seconds step) const {
    return is_rate() ? mm * static_cast<double>(step) / static_cast<double>(per) : mm;
  }
  /// "mm", "0.1 mm", "inches", "mm/h".
  [[nodiscard]] std::string text() const;
};

/// Reads mm, 0.1 mm, 1/10 mm, tenths, in, mm/h, mm hr-1, mm/10min, kg m-2 s-1 and the like.
[[nodiscard]] std::optional<RainUnit> parse_rain_unit(std::string_view text);

/// The input's `units` if given, else `stated`, and either times `scale`. Warns where the key
/// contradicts the file.
[[nodiscard]] std::optional<RainUnit> chosen_unit(Source& source, std::optional<RainUnit> stated);

}  // namespace ombros
