#pragma once

#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::ds_fields {

using direct_sampling::Neighbourhood;

/// A field with more cells to fill than this has details: all but the first one in 32.
inline constexpr int kLargeField = 2500;
inline constexpr int kCellsPerCoarseCell = 32;

/// How one field is simulated from its images. The values here are the paper's.
struct FieldSetup {
  Neighbourhood rain{60, 10, 0.002};
  Neighbourhood kind{60, 10, 0.002};  ///< the class: dry, wet or extreme
  Neighbourhood elevation{60, 10, 0.05};
  double scan_fraction = 0.5;
  float dry_mm = 0.2F;            ///< a cell, or a day on average, with at most this much is dry
  double extreme_quantile = 0.9;  ///< of the pooled rain; above it a cell is extreme
  bool square_root = false;       ///< whether distances are taken on the root of the rain
  int search_radius = 0;          ///< how far from a cell its value may come from; 0 is anywhere
  int detail_radius = 0;          ///< the same once a large field has its coarse scales
  bool smoothing = false;         ///< see smooth_ranks()
};

}  // namespace ombros::ds_fields
