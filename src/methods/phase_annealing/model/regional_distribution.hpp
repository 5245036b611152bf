#pragma once

#include <array>
#include <functional>
#include <vector>

#include "methods/phase_annealing/model/observations.hpp"
#include "methods/phase_annealing/model/rain_distribution.hpp"

namespace ombros::phase_annealing {

/// A coarse net of nodes over the grid, from corner to corner, each with the gauges around it.
/// With few gauges there is one node, which has them all.
class Regions {
 public:
  /// A node takes its `least_gauges` nearest, and any others in the meshes that touch it. With 0,
  /// or with at most twice as many gauges in all, there is one node.
  Regions(const Grid& grid, const GaugeCells& gauges, int64_t least_gauges);

  [[nodiscard]] int64_t size() const { return std::ssize(gauges_); }
  /// Indices into the GaugeCells, rising.
  [[nodiscard]] const std::vector<int64_t>& gauges_of(int64_t node) const { return gauges_[node]; }

  struct Share {
    int64_t node = 0;
    double weight = 0;
  };
  /// The bilinear weights of the four nodes around a cell.
  [[nodiscard]] std::array<Share, 4> shares(int64_t row, int64_t column) const;

 private:
  int64_t nodes_x_ = 1;
  int64_t nodes_y_ = 1;
  double meshes_per_column_ = 0;
  double meshes_per_row_ = 0;
  std::vector<std::vector<int64_t>> gauges_;
};

/// The distribution of rain, and with it the radar's bias, as they vary over the grid. Each node k
/// has the RainDistribution G_k of its own gauges, and a score z in the cell x becomes the depth
///     sum over k of w_k(x) G_k^-1(Phi(z)).
class RegionalDistribution {
 public:
  /// The distribution of one node.
  using Fit = std::function<RainDistribution(int64_t node)>;

  /// The grid, the regions and the gauges outlive this object.
  RegionalDistribution(const Grid& grid, const Regions& regions, const GaugeCells& gauges,
                       const Fit& fit);

  /// The score that gives each gauge its depth.
  [[nodiscard]] const std::vector<double>& gauge_scores() const { return gauge_scores_; }
  [[nodiscard]] double depth_mm(int64_t row, int64_t column, double score) const;

 private:
  [[nodiscard]] double score_at(int64_t gauge) const;

  const Grid& grid_;
  const Regions& regions_;
  const GaugeCells& gauges_;
  std::vector<RainDistribution> nodes_;
  std::vector<double> gauge_scores_;
};

}  // namespace ombros::phase_annealing
