#pragma once

// Steers the bursts towards a table of design depths.

#include "core/context.hpp"
#include "methods/disaggregate/model.hpp"

namespace ombros::disaggregate {

struct Steering {
  std::vector<double> powers;  ///< for each rung
  /// ln(simulated depth / the table's) at each of Plan::steering_durations, with those powers.
  std::vector<double> misfits;
  void serialize(auto& archive) { archive(powers, misfits); }
};

/// The rounds of trial runs, and the years of one gauge that each makes.
inline constexpr int kSteeringRounds = 7;
inline constexpr int64_t kTrialYears = 200;

/// Finds the powers by trial runs. They split the observed record where there is one: the table
/// tells of today's climate, and must not undo a change in the members. Else they split the first
/// member.
[[nodiscard]] Steering steer(const Experiment& experiment, const Plan& plan, const Model& model,
                             Context& context);

/// Warns of durations that stay far from the table.
void warn_of_misfits(const Plan& plan, const Steering& steering, Warnings& warnings);

}  // namespace ombros::disaggregate
