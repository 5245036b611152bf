#include "methods/phase_annealing/anneal/objective.hpp"

namespace ombros::phase_annealing {

Target::Target(const FieldModel& field_model, std::span<const double> scores,
               std::vector<double> at_gauges)
    : model(field_model),
      gauge_scores(std::move(at_gauges)),
      reference(model.lattice.to_plane(scores)),
      per_cell_(1 / model.cell_count),
      per_step_x_(per_cell_ / model.roughness_x),
      per_step_y_(per_cell_ / model.roughness_y) {
  const int64_t size = model.lattice.plane_size();
  const double mean = kernels().dot(reference.data(), model.mask.data(), size) * per_cell_;
  for (int64_t i = 0; i < size; ++i) reference[i] = model.mask[i] * (reference[i] - mean);
  const double variance = kernels().dot(reference.data(), reference.data(), size) * per_cell_;
  // A shift can move all of a small pattern off the grid; then nothing correlates with it.
  const double scale = variance > 1e-20 ? 1 / std::sqrt(variance) : 0;
  for (double& value : reference) value *= scale;
}

Sums Target::sums_of(const Plane& field) const {
  const Kernels& kernel = kernels();
  const int64_t size = model.lattice.plane_size();
  const PerTracked squares = kernel.squares(field.data(), model.mask_view());
  return {kernel.dot(field.data(), model.mask.data(), size), squares[0],
          kernel.dot(field.data(), reference.data(), size), squares[1], squares[2]};
}

Sums Target::condition_and_sum(Plane& field, Context& context) const {
  const PerTracked unconditional = kernels().squares(field.data(), model.mask_view());
  model.condition(gauge_scores, field, context);
  Sums sums = sums_of(field);
  sums.steps_x = unconditional[1];
  sums.steps_y = unconditional[2];
  return sums;
}

}  // namespace ombros::phase_annealing
