#pragma once

// The warnings of what is probably wrong in rain that was read, the same for every command and
// method. No value is changed.

#include "core/tables.hpp"
#include "readers/inputs/summary.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// An implausible total or value, a stuck or dead gauge, zeros that are gaps or gaps that are
/// zeros, a gauge out of step with the others.
void warn_of_faults(const SeriesTable& table, const std::vector<Summary>& summaries,
                    Source& source);

/// A total far above or below those around it. One that no rain on Earth reaches is refused.
void warn_of_faults(const Stations& totals, Source& source);

/// An implausible total or value.
void warn_of_faults(const TimeAxis& time, const StackSummary& summary, Source& source);

}  // namespace ombros
