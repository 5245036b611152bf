#pragma once

#include "methods/disaggregate/model.hpp"

namespace ombros::disaggregate {

/// The fine rain, as (time, gauge), inside some steps of the coarse rain `source`: the plan's own,
/// or a record with the same gauges and steps that line up. There is a power for each rung.
[[nodiscard]] std::vector<float> split_member(const Plan& plan, const Model& model,
                                              const InputEnsemble& source, uint64_t seed,
                                              int64_t realization, const TimeAxis::Slice& steps,
                                              std::span<const double> powers);

/// How many coarse steps are split in one go: enough that the margins hardly count, and few enough
/// that one member fills many cores and a piece stays at some MB.
[[nodiscard]] int64_t coarse_steps_in_piece(const Plan& plan);

}  // namespace ombros::disaggregate
