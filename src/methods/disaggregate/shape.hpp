#pragma once

#include <span>

#include "methods/disaggregate/library.hpp"

namespace ombros::disaggregate {

/// No analogue has quite the neighbours that a block has, and what is left over would weaken
/// storms at every edge. So the first and the last part move towards the block's own neighbours, by
///     ((own + c) / (analogue's + c))^b,
/// with the analogue scaled to the block and c = 0.3 mean parts. b is 0.5 where the neighbouring
/// part is known, and 0.3 where the mean part of the neighbouring block stands in for it.
void lean_towards_neighbours(std::span<float> parts_mm, const Surroundings& own,
                             const Surroundings& analogue);

/// Turns an analogue's parts into those of a block: each is raised to `power`, which sharpens the
/// bursts above 1 and flattens them below, and all are scaled to `total_mm`. Dry parts stay dry.
///
/// `coarse_mm` is the input's total that the block belongs to. Every part is a whole multiple of
/// the spacing of floats at that total, as `total_mm` must be. So the steps add up to it exactly,
/// in any order and in single precision too.
void fit_parts(std::span<float> parts_mm, float power, float total_mm, float coarse_mm);

/// How the power must grow with temperature, as d ln(power) / dT, for the wettest part's share of a
/// heavy block to grow as it does in the record. 0 if the record has no temperatures.
///
/// With the shares p, let y = ln max p. Its slope b = dy / dT is that of a regression within groups
/// of the same month and about the same total. Raising p to a power moves y by
///     s = dy / d ln(power) = ln max p - sum p ln p,
/// so the result is b / mean s.
[[nodiscard]] float sharpening_per_kelvin(const Library& library);

}  // namespace ombros::disaggregate
