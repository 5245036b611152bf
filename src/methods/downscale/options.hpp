#pragma once

#include <cstdint>
#include <optional>

#include "core/options.hpp"

namespace ombros::downscale {

/// Where the storms' motion comes from, at times for which `inputs.motion` has none.
enum class MotionSource : int8_t { rain, archive, none };

struct Options {
  std::optional<MotionSource> motion_source;  ///< empty for the best that the inputs allow
  bool fits_seasons = true;
  bool keeps_pattern = true;
};

[[nodiscard]] Options read_options(OptionReader& reader);

}  // namespace ombros::downscale
