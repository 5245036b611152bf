#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

namespace ombros::report {

using Rgb = std::array<uint8_t, 3>;

/// A PNG file as a data: address. `pixels` are indices into the palette, row by row from the top.
[[nodiscard]] std::string png_address(int64_t width, std::span<const uint8_t> pixels,
                                      std::span<const Rgb> palette);

}  // namespace ombros::report
