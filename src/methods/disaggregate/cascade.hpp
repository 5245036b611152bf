#pragma once

#include <vector>

#include "methods/disaggregate/splitter.hpp"

namespace ombros::disaggregate {

/// The splitters of all rungs, from the coarse step down.
using Cascade = std::vector<Splitter>;

/// The coarse steps that it takes to split those of `wanted`: a few more on each side.
[[nodiscard]] TimeAxis::Slice coarse_steps_for(const Cascade& cascade,
                                               const TimeAxis::Slice& wanted);

/// The fine steps inside the coarse steps of `wanted`, as (time, gauge). `member.coarse` holds
/// those that coarse_steps_for() names, and there is a power for each rung.
[[nodiscard]] std::vector<float> split_down(const Cascade& cascade, const MemberRain& member,
                                            const TimeAxis::Slice& wanted,
                                            std::span<const double> powers);

}  // namespace ombros::disaggregate
