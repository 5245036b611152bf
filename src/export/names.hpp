#pragma once

// The names of sites come from users' files. These keep them text wherever they are written.

#include <string>
#include <string_view>
#include <vector>

#include "core/tables.hpp"

namespace ombros::exports {

/// A CSV cell: quoted where it must be, and after an apostrophe if a spreadsheet would take it for
/// a formula.
[[nodiscard]] std::string csv_cell(std::string_view text);

/// For each site a short word of ASCII letters, digits, '-' and '_', fit for a file name or a
/// model's identifier. No two are equal, even where case is ignored.
[[nodiscard]] std::vector<std::string> plain_words(const Stations& sites);

/// The parts of "a, b,c", without the blanks around them.
[[nodiscard]] std::vector<std::string> split_at_commas(std::string_view list);

}  // namespace ombros::exports
