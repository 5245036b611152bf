#include "methods/phase_annealing/model/radar_pattern.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "numerics/normal.hpp"

namespace ombros::phase_annealing {
namespace {

struct Nearest {
  int64_t column = 0;
  int64_t row = 0;
  double squared_distance = std::numeric_limits<double>::infinity();  ///< in cells
};

/// For each cell, the nearest of those in which `marks` is above 0. Two sweeps pass candidates
/// from neighbour to neighbour, which is right to a fraction of a cell.
std::vector<Nearest> nearest_marked(const Grid& grid, std::span<const double> marks) {
  std::vector<Nearest> nearest(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    if (marks[cell] > 0) nearest[cell] = {cell % grid.nx, cell / grid.nx, 0};
  }
  const auto offer = [&](int64_t x, int64_t y, int64_t from_x, int64_t from_y) {
    if (from_x < 0 || from_x >= grid.nx || from_y < 0 || from_y >= grid.ny) return;
    Nearest candidate = nearest[from_y * grid.nx + from_x];
    if (std::isinf(candidate.squared_distance)) return;
    candidate.squared_distance =
        static_cast<double>((candidate.column - x) * (candidate.column - x) +
                            (candidate.row - y) * (candidate.row - y));
    Nearest& best = nearest[y * grid.nx + x];
    if (candidate.squared_distance < best.squared_distance) best = candidate;
  };
  for (const int64_t step : {1, -1}) {
    for (int64_t i = 0, y = step > 0 ? 0 : grid.ny - 1; i < grid.ny; ++i, y += step) {
      for (int64_t x = 0; x < grid.nx; ++x) {
        offer(x, y, x, y - step);
        offer(x, y, x - 1, y);
      }
      for (int64_t x = grid.nx - 1; x >= 0; --x) offer(x, y, x + 1, y);
    }
  }
  return nearest;
}

/// A long list is sorted in halves, side by side.
template <typename T>
void sort_in_halves(std::vector<T>& values, Context* threads) {
  constexpr size_t kWorthSharing = 50'000;
  if (threads == nullptr || values.size() < kWorthSharing)
    return std::sort(values.begin(), values.end());
  const std::array ends{values.begin(), values.begin() + std::ssize(values) / 2, values.end()};
  threads->parallel_for(2, [&](int64_t half) { std::sort(ends[half], ends[half + 1]); });
  std::inplace_merge(ends[0], ends[1], ends[2]);
}

}  // namespace

int64_t source_cell(const Grid& grid, int64_t cell, Shift shift) {
  return std::clamp<int64_t>(cell / grid.nx - shift.rows, 0, grid.ny - 1) * grid.nx +
         std::clamp<int64_t>(cell % grid.nx - shift.columns, 0, grid.nx - 1);
}

std::vector<double> shifted(const Grid& grid, std::span<const double> cells, Shift shift) {
  std::vector<double> moved(cells.size());
  for (int64_t y = 0; y < grid.ny; ++y) {
    const double* row = &cells[std::clamp<int64_t>(y - shift.rows, 0, grid.ny - 1) * grid.nx];
    for (int64_t x = 0; x < grid.nx; ++x) {
      moved[y * grid.nx + x] = row[std::clamp<int64_t>(x - shift.columns, 0, grid.nx - 1)];
    }
  }
  return moved;
}

std::vector<double> normal_scores(const Grid& grid, std::vector<double> values,
                                  std::span<const double> known, Context* threads) {
  std::vector<std::pair<double, int64_t>> rising;
  rising.reserve(values.size());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    if (known[cell] > 0) rising.emplace_back(values[cell], cell);
  }
  sort_in_halves(rising, threads);
  const auto count = static_cast<double>(rising.size());
  std::vector<double> scores = std::move(values);
  for (size_t first = 0, end = 0; first < rising.size(); first = end) {
    while (end < rising.size() && rising[end].first == rising[first].first) ++end;
    const double score = normal_quantile(static_cast<double>(first + end) / 2 / count);
    for (size_t rank = first; rank < end; ++rank) scores[rising[rank].second] = score;
  }
  if (count < static_cast<double>(grid.cells())) {
    const std::vector<Nearest> nearest = nearest_marked(grid, known);
    for (size_t cell = 0; cell < scores.size(); ++cell) {
      scores[cell] = scores[nearest[cell].row * grid.nx + nearest[cell].column];
    }
  }
  return scores;
}

RadarPattern::RadarPattern(const Grid& grid, std::span<const float> depths_mm, double dry_below_mm,
                           Context* threads)
    : known(grid.cells()) {
  std::vector<double> order(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    if (!std::isfinite(depths_mm[cell])) continue;
    known[cell] = 1;
    order[cell] = std::max(0.0F, depths_mm[cell]);
    sorted_mm.push_back(order[cell]);
  }
  if (sorted_mm.empty()) return;
  sort_in_halves(sorted_mm, threads);
  if (sorted_mm.front() < sorted_mm.back()) {
    const double least_mm = sorted_mm.front();  // some products write a trace for no echo
    if (least_mm == 0 || least_mm < dry_below_mm) {
      for (double& value : order) value -= least_mm;
      const std::vector<Nearest> echo = nearest_marked(grid, order);
      for (size_t cell = 0; cell < order.size(); ++cell) order[cell] -= echo[cell].squared_distance;
    }
    scores = normal_scores(grid, std::move(order), known, threads);
  }
  // In single precision, or a cell that holds the threshold itself might fall below it.
  const auto first_wet = std::ranges::lower_bound(sorted_mm, static_cast<float>(dry_below_mm));
  std::fill(sorted_mm.begin(), first_wet, 0.0);
  dry_share = static_cast<double>(std::ranges::count(sorted_mm, 0.0)) / sorted_mm.size();
}

double RadarPattern::depth_mm(double quantile) const {
  if (quantile <= dry_share) return 0;
  const auto count = static_cast<double>(sorted_mm.size());
  const double place = std::clamp(quantile * count - 0.5, std::round(dry_share * count), count - 1);
  const auto below = static_cast<size_t>(place);
  return std::lerp(sorted_mm[below], sorted_mm[std::min(below + 1, sorted_mm.size() - 1)],
                   place - static_cast<double>(below));
}

double RadarPattern::quantile_of(double depth) const {
  const auto [first, end] = std::ranges::equal_range(sorted_mm, depth);
  const auto count = static_cast<double>(sorted_mm.size());
  const auto rank =
      static_cast<double>((first - sorted_mm.begin()) + (end - sorted_mm.begin())) / 2;
  return std::clamp(rank, 0.5, count - 0.5) / count;
}

}  // namespace ombros::phase_annealing
