#include "methods/downscale/options.hpp"

#include <algorithm>

namespace ombros::downscale {

Options read_options(OptionReader& reader) {
  Options options;
  const std::vector<std::string> sources{"rain", "archive", "none"};
  if (const auto source = reader.optional_choice(
          "motion_from", sources,
          "where motion comes from without inputs.motion; auto takes the coarse rain if it can "
          "show any, else the storms of the archive")) {
    options.motion_source =
        static_cast<MotionSource>(std::ranges::find(sources, *source) - sources.begin());
  }
  options.fits_seasons =
      reader.flag("seasons", true, "fit a texture to each season that has enough wet days");
  options.keeps_pattern =
      reader.flag("lasting_pattern", true,
                  "keep a pattern that a long archive shows, such as the relief's; false if it "
                  "is the radar's own fault");
  return options;
}

}  // namespace ombros::downscale
