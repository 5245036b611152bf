#pragma once

// What a run puts into its store. docs/methods/phase-annealing.md describes each variable.

#include "methods/phase_annealing/member.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/simulation.hpp"

namespace ombros::phase_annealing {

class StoreLayout {
 public:
  StoreLayout(const Plan& plan, const Experiment& experiment, Warnings& warnings);

  [[nodiscard]] const Places& places() const { return places_; }
  [[nodiscard]] Outline outline() const;
  /// Without the groups.
  [[nodiscard]] Layout layout() const;
  /// In units of 4 bytes.
  [[nodiscard]] double stored_values() const;

  /// What the members of a step share; once for each step.
  void write_step(const StepModel& model, Sink& sink) const;
  void write_member(int64_t step, int64_t index, Member member, Sink& sink) const;

 private:
  const Plan& plan_;
  int64_t members_;
  std::optional<AreaMeans> area_means_;
  Places places_;
};

/// The group `model`, which shows one step in full.
[[nodiscard]] Group describe_step(const StepModel& model, Context& context);

}  // namespace ombros::phase_annealing
