#pragma once

#include "report/charts/markup.hpp"
#include "schema/downscaling.hpp"
#include "store/ensemble.hpp"

namespace ombros::report {

/// The coarse input, the members and the radar side by side, at one step and then as a film.
[[nodiscard]] Html pictures_of(const ExampleStorm& storm);

/// Four steps around the wettest one near the start of the first member of a store of grids.
[[nodiscard]] Html pictures_of(const Ensemble& ensemble);

}  // namespace ombros::report
