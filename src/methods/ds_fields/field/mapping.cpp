#include "methods/ds_fields/field/mapping.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "methods/ds_fields/field/specks.hpp"

namespace ombros::ds_fields {
namespace {

constexpr double kTieBreak = 1e-3;  ///< the least weight of the surroundings in a rank
constexpr int kMostSmoothings = 8;
/// Smoothing stops at this ratio to the target's roughness. It is above 1 because a pass
/// overshoots, and because fields that start too smooth stay so.
constexpr double kRoughEnough = 1.18;
constexpr double kSmoothingAim = 1.13;

/// A weighted sum of values, and the sum of its weights.
struct Average {
  double sum = 0;
  double weight = 0;
};

/// Convolves with decay^|lag| along both axes, by a pass in each direction.
void blur(std::vector<Average>& cells, double decay, const Terrain& terrain) {
  const auto carry = [&](int from, int to) {
    cells[to].sum += decay * cells[from].sum;
    cells[to].weight += decay * cells[from].weight;
  };
  const int columns = terrain.columns();
  for (int first = 0; first < terrain.cells(); first += columns) {
    for (int cell = first + 1; cell < first + columns; ++cell) carry(cell - 1, cell);
    for (int cell = first + columns - 1; cell > first; --cell) carry(cell, cell - 1);
  }
  for (int cell = columns; cell < terrain.cells(); ++cell) carry(cell - columns, cell);
  for (int cell = terrain.cells() - 1; cell >= columns; --cell) carry(cell, cell - columns);
}

/// An informed cell, and what it is ranked by.
struct Ranked {
  double key = 0;
  int cell = 0;
};

/// The mean of the roots over a cell and its eight neighbours, of which the corners count half.
double local_mean(const std::vector<float>& roots, int cell, const Terrain& terrain) {
  const int row = cell / terrain.columns();
  const int column = cell % terrain.columns();
  Average average;
  for (int down = -1; down <= 1; ++down) {
    for (int right = -1; right <= 1; ++right) {
      if (!terrain.contains(row + down, column + right)) continue;
      const float root = roots[cell + down * terrain.columns() + right];
      const double weight = down != 0 && right != 0 ? 0.5 : 1;
      if (!std::isnan(root)) average = {average.sum + weight * root, average.weight + weight};
    }
  }
  return average.sum / average.weight;
}

/// An order of the cells that favours no edge of the grid.
uint32_t scrambled(int cell) { return cell * 0x9E3779B9U; }

void assign_by_rank(std::vector<Ranked>& cells, std::span<float> field,
                    std::span<const float> known, const Target& target) {
  std::ranges::sort(cells, [](const Ranked& a, const Ranked& b) {
    return a.key != b.key ? a.key < b.key : scrambled(a.cell) < scrambled(b.cell);
  });
  const size_t values = target.sorted_mm.size();
  assert(values > 0);
  for (size_t rank = 0; rank < cells.size(); ++rank) {
    const int cell = cells[rank].cell;
    if (!known.empty() && !std::isnan(known[cell])) continue;
    field[cell] = target.sorted_mm[(2 * rank + 1) * values / (2 * cells.size())];
  }
}

/// The largest difference between two distribution functions.
double kolmogorov_distance(std::span<const float> a, std::span<const float> b) {
  double largest = 0;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const float value = std::min(a[i], b[j]);
    while (i < a.size() && a[i] == value) ++i;
    while (j < b.size() && b[j] == value) ++j;
    largest = std::max(
        largest, std::abs(static_cast<double>(i) / a.size() - static_cast<double>(j) / b.size()));
  }
  return largest;
}

}  // namespace

double roughness(std::span<const float> field, const Terrain& terrain) {
  Average squares;
  const auto add = [&](float a, float b) {
    const float difference = std::sqrt(a) - std::sqrt(b);
    if (!std::isnan(difference))
      squares = {squares.sum + difference * difference, squares.weight + 1};
  };
  const int columns = terrain.columns();
  for (const int cell : terrain.domain()) {
    if (cell % columns > 0) add(field[cell], field[cell - 1]);
    if (cell >= columns) add(field[cell], field[cell - columns]);
  }
  return squares.weight > 0 ? squares.sum / squares.weight : 0;
}

Target target_of(std::span<const float> image, const Terrain& terrain, float dry_mm) {
  Target target{.roughness = roughness(image, terrain),
                .specks = find_specks(image, terrain, dry_mm).size()};
  for (const int cell : terrain.domain()) {
    if (!std::isnan(image[cell])) target.sorted_mm.push_back(image[cell]);
  }
  std::ranges::sort(target.sorted_mm);
  return target;
}

Target mixture(const Target& own, const Target& other, float dry_mm, Random& random) {
  const auto wet_part = [&](const std::vector<float>& sorted) {
    return std::span(std::ranges::upper_bound(sorted, dry_mm), sorted.end());
  };
  const std::span<const float> own_wet = wet_part(own.sorted_mm);
  const std::span<const float> other_wet = wet_part(other.sorted_mm);
  const double share = random.uniform(0, 0.5) * (1 - kolmogorov_distance(own_wet, other_wet));
  const auto swapped =
      static_cast<size_t>(share * static_cast<double>(std::min(own_wet.size(), other_wet.size())));
  if (swapped == 0) return own;

  Target mixed{
      own.sorted_mm,
      std::lerp(own.roughness, other.roughness, static_cast<double>(swapped) / own_wet.size()),
      own.specks};
  mixed.sorted_mm.resize(own.sorted_mm.size() - own_wet.size());
  // Evenly spaced ranks from a random start, so that every value has the same chance.
  const auto take = [&](std::span<const float> sorted, size_t many) {
    const auto start = static_cast<size_t>(random.below(std::ssize(sorted)));
    for (size_t i = 0; i < many; ++i) {
      mixed.sorted_mm.push_back(sorted[(i * sorted.size() + start) / many]);
    }
  };
  take(own_wet, own_wet.size() - swapped);
  take(other_wet, swapped);
  std::ranges::inplace_merge(mixed.sorted_mm,
                             mixed.sorted_mm.end() - static_cast<int64_t>(swapped));
  return mixed;
}

void map_quantiles(std::span<float> field, std::span<const float> known, const Target& target,
                   const Terrain& terrain) {
  std::vector<Ranked> cells;
  std::vector<Average> around(field.size());
  for (const int cell : terrain.domain()) {
    if (std::isnan(field[cell])) continue;
    cells.push_back({std::sqrt(field[cell]), cell});
    around[cell] = {cells.back().key, 1};
  }
  const double spacing = std::sqrt(static_cast<double>(terrain.domain().size()) / cells.size());
  blur(around, std::exp(-1 / spacing), terrain);
  for (auto& [key, cell] : cells) key += kTieBreak * around[cell].sum / around[cell].weight;
  assign_by_rank(cells, field, known, target);
}

void smooth_ranks(std::span<float> field, std::span<const float> known, const Target& target,
                  const Terrain& terrain) {
  std::vector<Ranked> cells;
  for (const int cell : terrain.domain()) cells.push_back({0, cell});
  std::vector<float> roots(field.size());
  for (int pass = 1; pass <= kMostSmoothings && target.roughness > 0; ++pass) {
    const double rough = roughness(field, terrain);
    if (rough <= kRoughEnough * target.roughness) return;
    const double strength = std::min(1.0, 2 * std::log(rough / (kSmoothingAim * target.roughness)));
    // A cell moves towards its neighbours by r^2 / (r^2 + s^2) of the way r, so spikes go first
    // and texture stays. Later passes have a smaller s, and reach milder noise.
    const double tolerated = 4 * rough / pass;
    std::ranges::transform(field, roots.begin(), [](float rain_mm) { return std::sqrt(rain_mm); });
    for (auto& [key, cell] : cells) {
      const double way = local_mean(roots, cell, terrain) - roots[cell];
      key = roots[cell] + way * (kTieBreak + strength * way * way / (way * way + tolerated));
    }
    assign_by_rank(cells, field, known, target);
  }
}

void remove_specks(std::span<float> field, std::span<const float> known, const Target& target,
                   const Terrain& terrain, float dry_mm) {
  constexpr int kMostPasses = 3;
  const size_t allowed = target.specks + target.specks / 2;
  std::vector<float> roots(field.size());
  std::vector<Ranked> cells(terrain.domain().size());
  for (int pass = 0; pass < kMostPasses; ++pass) {
    std::vector<Speck> specks = find_specks(field, terrain, dry_mm);
    if (specks.size() <= allowed) return;
    std::ranges::sort(specks, {}, [](const Speck& one) { return scrambled(one.cells.front()); });
    std::ranges::transform(field, roots.begin(), [](float rain_mm) { return std::sqrt(rain_mm); });
    for (const Speck& speck : std::span(specks).subspan(allowed)) {
      for (const int cell : speck.cells) roots[cell] = static_cast<float>(speck.root_around);
    }
    std::ranges::transform(terrain.domain(), cells.begin(), [&](int cell) {
      return Ranked{roots[cell] + kTieBreak * local_mean(roots, cell, terrain), cell};
    });
    assign_by_rank(cells, field, known, target);
  }
}

}  // namespace ombros::ds_fields
