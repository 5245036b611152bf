#pragma once

// An input of the kind `gauge_records`: gauges whose files may differ in their step.

#include "readers/inputs/inputs.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// Warns of what is implausible in each record.
void examine_records(const GaugeRecords& records, Source& source);

/// One record is described as any gauge table. Several follow one another, and are listed under
/// `records` in the JSON.
[[nodiscard]] Description describe_records(const GaugeRecords& records, const Source& source);

}  // namespace ombros
