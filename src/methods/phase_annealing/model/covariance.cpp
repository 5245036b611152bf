#include "methods/phase_annealing/model/covariance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "numerics/optimise.hpp"

namespace ombros::phase_annealing {
namespace {

/// A lag as squared chords of the unit circles along x, y and the two diagonals of the torus.
struct Chords {
  Chords(const Lattice& lattice, double columns, double rows) {
    const auto squared = [](double turns) {
      return 2 - 2 * std::cos(2 * std::numbers::pi * turns);
    };
    const double turns_x = columns / static_cast<double>(lattice.fft.columns());
    const double turns_y = rows / static_cast<double>(lattice.fft.rows());
    x = squared(turns_x);
    y = squared(turns_y);
    sum = squared(turns_x + turns_y);
    difference = squared(turns_x - turns_y);
  }
  double x;
  double y;
  double sum;
  double difference;
};

/// A sum of squared chords with positive weights is a squared distance in a Euclidean space, so
/// a powered exponential of it is positive definite.
double correlation_at(const Covariance& model, const Lattice& lattice, const Chords& lag) {
  const double x = std::pow(lattice.fft.columns() / (2 * std::numbers::pi * model.range_x), 2);
  const double y = std::pow(lattice.fft.rows() / (2 * std::numbers::pi * model.range_y), 2);
  const double diagonal = std::abs(model.tilt) * std::min(x, y);
  const double squared = (x - diagonal) * lag.x + (y - diagonal) * lag.y +
                         diagonal * (model.tilt > 0 ? lag.difference : lag.sum);
  return std::exp(-std::pow(squared, model.exponent / 2));
}

struct Lag {
  Chords chords;
  double weight = 0;
  double log_semivariance = 0;
};

/// Along the axes and diagonals at 1, 2, 4, ... cells, up to a third of the grid.
std::vector<Lag> measured_lags(const Lattice& lattice, std::span<const double> scores,
                               std::span<const double> known, Context& context) {
  const Grid& grid = lattice.grid;
  constexpr std::array<std::array<int64_t, 2>, 4> kDirections{{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}};
  std::vector<std::array<int64_t, 2>> steps;
  for (const auto& [x, y] : kDirections) {
    for (int64_t k = 1; 3 * k * std::abs(x) <= grid.nx && 3 * k * y <= grid.ny; k *= 2) {
      steps.push_back({k * x, k * y});
    }
  }
  std::vector<double> gammas(steps.size());
  context.parallel_for(std::ssize(steps), [&](int64_t k) {
    gammas[k] = semivariance(grid, scores, known, steps[k][0], steps[k][1]);
  });
  std::vector<Lag> lags;
  for (size_t k = 0; k < steps.size(); ++k) {
    const auto [x, y] = steps[k];
    if (gammas[k] > 0)
      lags.push_back({Chords(lattice, x, y), 1 / std::hypot(x, y), std::log(gammas[k])});
  }
  return lags;
}

/// A coarse rule for the mean over all pairs of cells in the window.
std::vector<Lag> window_lags(const Lattice& lattice) {
  constexpr int kSteps = 4;
  std::vector<Lag> lags;
  for (int j = 0; j < kSteps; ++j) {
    for (int i = -kSteps; i < kSteps; ++i) {
      const double x = (i + 0.5) / kSteps;
      const double y = (j + 0.5) / kSteps;
      lags.push_back({Chords(lattice, x * lattice.grid.nx, y * lattice.grid.ny),
                      2 * (1 - std::abs(x)) * (1 - y) / (kSteps * kSteps)});
    }
  }
  return lags;
}

}  // namespace

double Covariance::at_distance(const Lattice& lattice, double distance_m) const {
  const Grid& grid = lattice.grid;
  const Chords along_x(lattice, std::min(distance_m / grid.cell_width_m(), grid.nx / 2.0), 0);
  const Chords along_y(lattice, 0, std::min(distance_m / grid.cell_height_m(), grid.ny / 2.0));
  return (correlation_at(*this, lattice, along_x) + correlation_at(*this, lattice, along_y)) / 2;
}

std::vector<double> Covariance::on_torus(const Lattice& lattice, Context& context) const {
  const int64_t rows = lattice.fft.rows();
  const int64_t columns = lattice.fft.columns();
  std::vector<double> values(rows * columns);
  // The lags h and -h are alike, so each band of the grid's rows serves its share of half the
  // torus.
  const auto torus_row = [&](int64_t row) { return row * (rows / 2 + 1) / lattice.grid.ny; };
  lattice.for_each_band(context, [&](int64_t first, int64_t end) {
    for (int64_t y = torus_row(first); y < torus_row(end); ++y) {
      for (int64_t x = 0; x < columns; ++x) {
        values[y * columns + x] = values[(rows - y) % rows * columns + (columns - x) % columns] =
            correlation_at(*this, lattice, Chords(lattice, x, y));
      }
    }
  });
  return values;
}

double semivariance(const Grid& grid, std::span<const double> scores, std::span<const double> known,
                    int64_t columns, int64_t rows) {
  double sum = 0;
  double pairs = 0;
  for (int64_t y = 0; y + rows < grid.ny; ++y) {
    for (int64_t x = std::max<int64_t>(0, -columns); x < std::min(grid.nx, grid.nx - columns);
         ++x) {
      const int64_t from = y * grid.nx + x;
      const int64_t to = from + rows * grid.nx + columns;
      sum += known[from] * known[to] * std::pow(scores[to] - scores[from], 2);
      pairs += known[from] * known[to];
    }
  }
  return sum / (2 * pairs);
}

Covariance fit_covariance(const Lattice& lattice, std::span<const double> scores,
                          std::span<const double> known, Context& context) {
  const double side = std::sqrt(lattice.grid.cells());
  const double aspect = std::sqrt(lattice.grid.cell_height_m() / lattice.grid.cell_width_m());
  const auto model_at = [&](std::span<const double> p) {
    const double stretch = aspect * std::exp(p[1]);
    return Covariance{std::exp(p[0]) * stretch, std::exp(p[0]) / stretch, p[2], p[3]};
  };
  const std::vector<double> start{std::log(side / 4), 0, 0, 1};
  const std::vector<Lag> lags =
      scores.empty() ? std::vector<Lag>() : measured_lags(lattice, scores, known, context);
  if (lags.size() < start.size()) return model_at(start);

  const std::vector<Lag> window = window_lags(lattice);
  const auto misfit = [&](std::span<const double> p) {
    const Covariance model = model_at(p);
    const auto gamma = [&](const Lag& lag) {
      return 1 - correlation_at(model, lattice, lag.chords);
    };
    double window_variance = 0;
    for (const Lag& lag : window) window_variance += lag.weight * gamma(lag);
    double sum = 0;
    for (const Lag& lag : lags) {
      sum +=
          lag.weight * std::pow(std::log(gamma(lag) / window_variance) - lag.log_semivariance, 2);
    }
    return sum;
  };
  // One field cannot vouch for an axis ratio above about 2.5, nor for a smoothness near Gaussian.
  const Box box{{std::log(0.2), -0.45, -0.7, 0.4}, {std::log(2 * side), 0.45, 0.7, 1.6}};
  return model_at(search_locally(misfit, box, start, {.evaluations = 200, .tolerance = 1e-3}).at);
}

}  // namespace ombros::phase_annealing
