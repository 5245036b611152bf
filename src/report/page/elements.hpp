#pragma once

// The pieces that sections are made of. Each takes plain text unless its type says Html.

#include <string_view>
#include <vector>

#include "report/charts/markup.hpp"
#include "report/rating/rating.hpp"

namespace ombros::report {

[[nodiscard]] Html heading(std::string_view text);
[[nodiscard]] Html paragraph(std::string_view text);
/// A paragraph that must not be overlooked.
[[nodiscard]] Html notice(std::string_view text);

/// Figures in as many columns as fit; nothing if there are none.
[[nodiscard]] Html gallery(const Html& figures);
/// Adds figures to the gallery with which `html` ends, or else in a new one.
void extend_gallery(Html& html, const Html& figures);

/// The first column names the rows. A wide table scrolls sideways.
[[nodiscard]] Html table(const std::vector<std::string>& header,
                         const std::vector<std::vector<Html>>& rows, std::string_view css = "");

/// The rating as a word, with the shape and colour that the charts give it.
[[nodiscard]] Html badge(Rating rating);
/// The shape alone.
[[nodiscard]] Html symbol(Rating rating);

/// "52", with "48 to 57" in smaller letters.
[[nodiscard]] Html with_band(double value, double low, double high);

}  // namespace ombros::report
