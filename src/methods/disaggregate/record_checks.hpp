#pragma once

#include "methods/disaggregate/plan.hpp"

namespace ombros::disaggregate {

/// Refuses a fine record that has next to no rain or lacks a season, and warns of a short one.
void check_records(const Experiment& experiment, const Options& options, const Plan& plan,
                   Warnings& warnings);

}  // namespace ombros::disaggregate
