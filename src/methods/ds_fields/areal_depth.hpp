#pragma once

#include <optional>
#include <vector>

#include "core/random.hpp"
#include "methods/ds_fields/archive.hpp"
#include "methods/ds_fields/plan.hpp"
#include "methods/shared/depth_change.hpp"
#include "methods/shared/pareto_tail.hpp"

namespace ombros::ds_fields {

/// The areal means of the training images, by step_number().
[[nodiscard]] Daily training_means_mm(const Archive& archive);

/// Warns if consecutive images are alike, as a stationary run's fields will not be.
void warn_of_persistence(const Archive& archive, Warnings& warnings);

/// How much rain a field has, apart from where it falls. A field starts with the areal mean of its
/// guide. The tail and the change factors give that mean another value, and the whole field is
/// multiplied by the ratio.
class ArealDepth {
 public:
  /// The plan and the archive outlive this object.
  ArealDepth(const Plan& plan, const Archive& archive, Warnings& warnings);

  [[nodiscard]] const std::optional<ParetoTail>& tail() const { return tail_; }
  /// Whether a dry day may turn wet, which depends on the days beside it.
  [[nodiscard]] bool can_wet_a_day() const { return change_.has_value(); }

  /// What a guide's mean becomes at a step that starts at `start`.
  [[nodiscard]] float mean_mm(float guide_mm, Seconds start, bool is_beside_rain,
                              Random& random) const;
  /// For a dry day that has turned wet: wet images with about its new mean, in random order.
  [[nodiscard]] std::vector<int64_t> images_near(float wanted_mm, Random& random) const;

 private:
  const Plan& plan_;
  const Archive& archive_;
  std::optional<ParetoTail> tail_;
  std::optional<DepthChange> change_;  ///< not in a stationary run, which can only be scaled
  std::vector<int64_t> wet_steps_;     ///< by rising mean
};

}  // namespace ombros::ds_fields
