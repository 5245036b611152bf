#pragma once

#include "methods/phase_annealing/anneal/annealing.hpp"

namespace ombros::phase_annealing {

/// Annealing for large grids, which turns all phases at once.
///
/// With the amplitudes a(f) and the transform e(f) of the misfit Z* - g Y in the mask, a sweep sets
///     c(f) <- a(f) unit(c(f) + min(1, a(f)^2 / T) e(f))
/// and lowers T. A step of 1 is the alternating projection of Gerchberg and Saxton. The weight
/// a^2 / T is how firmly a Metropolis chain at the temperature T holds a phase to the radar's, so
/// the long waves settle first and the short ones keep their random phases, as they do there.
/// The gain g = correlation + 3 (sd - 1) holds the variance of Y in the mask at 1.
///
/// A sweep takes two transforms, which threads share, and counts as one trial for each phase. The
/// objective, 1 - correlation + drift, and the field are those of Y: the gauges play no part.
[[nodiscard]] Annealed anneal_in_sweeps(const Target& target, Spectrum start, const Stop& stop,
                                        Context& context);

}  // namespace ombros::phase_annealing
