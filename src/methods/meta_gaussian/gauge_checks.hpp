#pragma once

#include "core/errors.hpp"
#include "core/tables.hpp"

namespace ombros::meta_gaussian {

/// Warns where the step is so short that light rain shows as single tips between zeros, and names
/// one that is long enough.
void warn_of_single_tips(const SeriesTable& rain, Warnings& warnings);

/// Warns of each gauge that caught almost nothing while most of the others had rain.
void warn_of_dead_gauges(const SeriesTable& rain, Warnings& warnings);

}  // namespace ombros::meta_gaussian
