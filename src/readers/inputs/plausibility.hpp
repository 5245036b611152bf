#pragma once

#include "core/tables.hpp"
#include "readers/inputs/summary.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// A depth that rain all but never reaches in a step of this length.
[[nodiscard]] double implausible_depth_mm(Seconds step);

/// What is wrong with a mean annual total; empty if it is plausible.
[[nodiscard]] std::string doubt_annual_total(double annual_mm);

/// Warns of what is probably wrong in a gauge table: an implausible total or value, a stuck gauge,
/// zeros that are gaps or gaps that are zeros, a gauge out of step with the others.
void warn_of_faults(const SeriesTable& table, const std::vector<Summary>& summaries,
                    Source& source);

}  // namespace ombros
