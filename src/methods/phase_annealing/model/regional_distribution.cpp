#include "methods/phase_annealing/model/regional_distribution.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "numerics/normal.hpp"

namespace ombros::phase_annealing {

Regions::Regions(const Grid& grid, const GaugeCells& gauges, int64_t least_gauges) {
  const int64_t count = std::ssize(gauges.cells);
  if (least_gauges == 0 || count <= 2 * least_gauges) {
    gauges_.emplace_back(count);
    std::iota(gauges_[0].begin(), gauges_[0].end(), 0);
    return;
  }
  // Square meshes, of which the four around a node hold about `least_gauges` of an even network.
  const double width_m = grid.cell_width_m();
  const double height_m = grid.cell_height_m();
  const double mesh_m = std::sqrt(grid.cells() * width_m * height_m * least_gauges / (4.0 * count));
  nodes_x_ = 1 + std::max<int64_t>(1, std::llround(grid.nx * width_m / mesh_m));
  nodes_y_ = 1 + std::max<int64_t>(1, std::llround(grid.ny * height_m / mesh_m));
  meshes_per_column_ = static_cast<double>(nodes_x_ - 1) / static_cast<double>(grid.nx - 1);
  meshes_per_row_ = static_cast<double>(nodes_y_ - 1) / static_cast<double>(grid.ny - 1);
  gauges_.resize(nodes_x_ * nodes_y_);
  for (int64_t g = 0; g < count; ++g) {
    const auto [row, column] = std::div(gauges.cells[g], grid.nx);
    for (const Share& share : shares(row, column)) gauges_[share.node].push_back(g);
  }
  std::vector<std::pair<double, int64_t>> distances(count);
  for (int64_t node = 0; node < size(); ++node) {
    const auto [node_y, node_x] = std::div(node, nodes_x_);
    for (int64_t g = 0; g < count; ++g) {
      const auto [row, column] = std::div(gauges.cells[g], grid.nx);
      const double east_m = (column - node_x / meshes_per_column_) * width_m;
      const double north_m = (row - node_y / meshes_per_row_) * height_m;
      distances[g] = {east_m * east_m + north_m * north_m, g};
    }
    std::ranges::nth_element(distances, distances.begin() + least_gauges);
    std::vector<int64_t>& own = gauges_[node];
    for (int64_t k = 0; k < least_gauges; ++k) own.push_back(distances[k].second);
    std::ranges::sort(own);
    own.erase(std::ranges::unique(own).begin(), own.end());
  }
}

std::array<Regions::Share, 4> Regions::shares(int64_t row, int64_t column) const {
  if (nodes_x_ == 1) return {{{0, 1}}};
  const double x = static_cast<double>(column) * meshes_per_column_;
  const double y = static_cast<double>(row) * meshes_per_row_;
  const int64_t left = std::min(static_cast<int64_t>(x), nodes_x_ - 2);
  const int64_t below = std::min(static_cast<int64_t>(y), nodes_y_ - 2);
  const double east = std::min(1.0, x - static_cast<double>(left));
  const double north = std::min(1.0, y - static_cast<double>(below));
  const int64_t node = below * nodes_x_ + left;
  return {{{node, (1 - east) * (1 - north)},
           {node + 1, east * (1 - north)},
           {node + nodes_x_, (1 - east) * north},
           {node + nodes_x_ + 1, east * north}}};
}

RegionalDistribution::RegionalDistribution(const Grid& grid, const Regions& regions,
                                           const GaugeCells& gauges, const Fit& fit)
    : grid_(grid), regions_(regions), gauges_(gauges) {
  nodes_.reserve(regions.size());
  for (int64_t node = 0; node < regions.size(); ++node) nodes_.push_back(fit(node));
  for (int64_t g = 0; g < std::ssize(gauges.cells); ++g) gauge_scores_.push_back(score_at(g));
}

// Each node around a gauge has a score that gives its depth. The mixture rises with the score, so
// its own lies between the lowest and the highest of these. A dry gauge must be dry for all.
double RegionalDistribution::score_at(int64_t gauge) const {
  const auto [row, column] = std::div(gauges_.cells[gauge], grid_.nx);
  double low = INFINITY;
  double high = -INFINITY;
  for (const Regions::Share& share : regions_.shares(row, column)) {
    const std::vector<int64_t>& members = regions_.gauges_of(share.node);
    const auto found = std::ranges::lower_bound(members, gauge);
    assert(found != members.end() && *found == gauge);
    const double score = nodes_[share.node].gauge_scores()[found - members.begin()];
    low = std::min(low, score);
    high = std::max(high, score);
  }
  const double wanted_mm = gauges_.depths_mm[gauge];
  while (wanted_mm > 0 && high - low > 1e-6) {
    const double middle = (low + high) / 2;
    (depth_mm(row, column, middle) < wanted_mm ? low : high) = middle;
  }
  return low;
}

double RegionalDistribution::depth_mm(int64_t row, int64_t column, double score) const {
  const double quantile = normal_cdf(score);
  double sum_mm = 0;
  for (const auto& [node, weight] : regions_.shares(row, column)) {
    if (weight > 0) sum_mm += weight * nodes_[node].depth_mm(quantile);
  }
  return sum_mm;
}

}  // namespace ombros::phase_annealing
