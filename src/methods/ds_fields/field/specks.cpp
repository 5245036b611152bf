#include "methods/ds_fields/field/specks.hpp"

#include <cmath>
#include <cstdlib>

namespace ombros::ds_fields {
namespace {

constexpr size_t kLargestSpeck = 4;

/// Grows a patch from its first cell, and marks its cells as seen. Returns the mean root of the
/// cells around it, by their contacts; NaN if there are none.
double grow_patch(std::vector<int>& patch, std::vector<char>& is_seen, std::span<const float> field,
                  const Terrain& terrain, float dry_mm) {
  const bool is_wet = field[patch.front()] > dry_mm;
  is_seen[patch.front()] = 1;
  double roots = 0;
  double contacts = 0;
  for (size_t next = 0; next < patch.size(); ++next) {
    const auto [row, column] = std::div(patch[next], terrain.columns());
    for (int k = 0; k < 9; ++k) {
      const int beside = patch[next] + (k / 3 - 1) * terrain.columns() + k % 3 - 1;
      if (!terrain.contains(row + k / 3 - 1, column + k % 3 - 1) || std::isnan(field[beside])) {
        continue;
      }
      if ((field[beside] > dry_mm) != is_wet) {
        roots += std::sqrt(field[beside]);
        contacts += 1;
      } else if (is_seen[beside] == 0) {
        is_seen[beside] = 1;
        patch.push_back(beside);
      }
    }
  }
  return roots / contacts;
}

}  // namespace

std::vector<Speck> find_specks(std::span<const float> field, const Terrain& terrain, float dry_mm) {
  std::vector<Speck> specks;
  std::vector<char> is_seen(field.size());
  std::vector<int> patch;
  for (const int cell : terrain.domain()) {
    if (is_seen[cell] != 0 || std::isnan(field[cell])) continue;
    patch.assign(1, cell);
    const double root_around = grow_patch(patch, is_seen, field, terrain, dry_mm);
    if (patch.size() <= kLargestSpeck && !std::isnan(root_around)) {
      specks.push_back({patch, root_around});
    }
  }
  return specks;
}

}  // namespace ombros::ds_fields
