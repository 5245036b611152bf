#include "methods/phase_annealing/model/wind.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/normal.hpp"

namespace ombros::phase_annealing {
namespace {

std::vector<double> normalised(std::vector<double> weights) {
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (sum == 0) {
    weights[0] = 1;
  } else {
    for (double& weight : weights) weight /= sum;
  }
  return weights;
}

}  // namespace

std::vector<Shift> candidate_shifts(const Grid& grid, double max_shift_m) {
  const double width_m = grid.cell_width_m();
  const double height_m = grid.cell_height_m();
  const auto length_m = [&](Shift shift) {
    return std::hypot(shift.columns * width_m, shift.rows * height_m);
  };
  std::vector<Shift> shifts;
  for (int64_t rows = -grid.ny / 2; rows <= grid.ny / 2; ++rows) {
    for (int64_t columns = -grid.nx / 2; columns <= grid.nx / 2; ++columns) {
      // Cell sizes come from rounded coordinates.
      if (length_m({columns, rows}) <= 1.001 * max_shift_m) shifts.push_back({columns, rows});
    }
  }
  std::ranges::stable_sort(shifts, {}, length_m);
  return shifts;
}

std::vector<double> scores_at_gauges(const Grid& grid, std::span<const double> scores,
                                     const GaugeCells& gauges, Shift shift) {
  std::vector<double> values;
  values.reserve(gauges.cells.size());
  for (const int64_t cell : gauges.cells) values.push_back(scores[source_cell(grid, cell, shift)]);
  return values;
}

std::vector<double> published_weights(std::span<const double> rank_correlations) {
  // Equal ranks give equal correlations but for rounding.
  const double to_beat = std::fmax(rank_correlations[0], 0) + 1e-12;
  std::vector<double> weights;
  for (const double rho : rank_correlations) weights.push_back(rho > to_beat ? rho * rho : 0);
  return normalised(std::move(weights));
}

// A regression that leaves the share 1 - rho^2 unexplained at n independent points has a
// likelihood of that share to the power -(n - 2) / 2. Neighbouring gauges are not independent, so
// they count half; and a perfect order of n ranks is still coarse by about 1 / n.
std::vector<double> likelihood_weights(std::span<const double> rank_correlations, int64_t gauges) {
  const auto count = static_cast<double>(gauges);
  const auto unexplained = [&](double rho) {
    return 1 - std::pow(std::fmax(rho, 0), 2) + 1 / count;
  };
  double least = unexplained(0);
  for (const double rho : rank_correlations) least = std::min(least, unexplained(rho));
  std::vector<double> weights;
  for (const double rho : rank_correlations) {
    weights.push_back(rho > 0 ? std::pow(least / unexplained(rho), (count - 2) / 4) : 0);
  }
  return normalised(std::move(weights));
}

std::vector<double> without_lightest(std::vector<double> weights) {
  std::vector<size_t> order(weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t k) { return weights[k]; });
  double spare = 0.005;
  for (const size_t k : order) {
    spare -= weights[k];
    if (spare < 0) break;
    weights[k] = 0;
  }
  return normalised(std::move(weights));
}

std::vector<double> expected_scores(const Grid& grid, const RadarPattern& radar,
                                    std::span<const Shift> shifts,
                                    std::span<const double> weights) {
  std::vector<double> quantiles = radar.scores;
  for (double& value : quantiles) value = normal_cdf(value);
  std::vector<double> mean(quantiles.size());
  for (size_t k = 0; k < shifts.size(); ++k) {
    if (weights[k] == 0) continue;
    const std::vector<double> moved = shifted(grid, quantiles, shifts[k]);
    for (size_t cell = 0; cell < mean.size(); ++cell) mean[cell] += weights[k] * moved[cell];
  }
  return normal_scores(grid, std::move(mean), radar.known);
}

}  // namespace ombros::phase_annealing
