#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/phase_annealing/model/covariance.hpp"
#include "methods/phase_annealing/model/kernels.hpp"
#include "methods/phase_annealing/model/lattice.hpp"
#include "methods/phase_annealing/model/residual_kriging.hpp"

namespace ombros::phase_annealing {

/// A uniform phase that turns at a random rate, so that waves with it at two ages correlate at
/// exp(-|difference of the ages|).
[[nodiscard]] double turning_phase(Random& random, double age);

/// Kriging keeps a table of every gauge's weight in every cell, which trials of single phases need,
/// or solves for each field anew.
enum class Kriging { by_table, by_transform };

/// The Gaussian fields of one step. An unconditional field Y has fixed Fourier amplitudes and free
/// phases; residual kriging turns it into Z = Y + sum of alpha_g Lambda_g, where alpha_g is what Y
/// lacks at gauge g and Lambda_g is that gauge's kriging weight in each cell.
struct FieldModel {
  /// `known` is 1 in the cells in which fields are scored. The gauges' cells are all different.
  FieldModel(const Lattice& on, const Covariance& covariance, std::span<const double> known,
             std::span<const int64_t> gauge_cells, Context& context,
             Kriging way = Kriging::by_table);

  const Lattice& lattice;
  Plane mask;
  double cell_count;  ///< the sum of the mask
  Spectrum mask_spectrum;
  std::vector<double> amplitudes;  ///< by frequency; the expected variance in the mask is 1
  double sill = 1;
  double roughness_x = 0;  ///< the mean squared difference of neighbours that they give
  double roughness_y = 0;
  std::vector<int64_t> gauge_slots;
  Lanes weights;  ///< a Plane for each gauge; or else
  std::optional<ResidualKriging> kriging;

  [[nodiscard]] int64_t gauge_count() const { return std::ssize(gauge_slots); }
  [[nodiscard]] const double* weights_of(int64_t gauge) const {
    return &weights[gauge * lattice.plane_size()];
  }
  [[nodiscard]] MaskView mask_view() const;

  /// A turning_phase() for each frequency.
  [[nodiscard]] Spectrum starter(Random random, double age, Context& context) const;
  /// Turns Y into Z.
  void condition(std::span<const double> gauge_scores, Plane& field, Context& context) const;
  /// Adds the sum of alpha_g Lambda_g.
  void add_kriged(std::span<const double> alphas, Plane& field, Context& context) const;
};

}  // namespace ombros::phase_annealing
