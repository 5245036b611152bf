#pragma once

#include "readers/tables/layout.hpp"

namespace ombros {

/// The column that holds each of temperature, tmin, tmax and pet, of those that a sheet has.
[[nodiscard]] std::vector<size_t> known_weather_columns(const Sheet& sheet,
                                                        const Provider& provider);

/// Gives each slot of a layout its name and unit. The input's `units` is that of the temperatures,
/// or a map such as {temperature: degF, pet: in}.
void add_conversions(const Sheet& sheet, TableLayout& layout, Source& source);

/// A value of a known column in its unit. Nines are a gap, and what no weather reaches is refused.
[[nodiscard]] float converted(double value, const Conversion& conversion, const SourceFile& file,
                              int64_t line);

}  // namespace ombros
