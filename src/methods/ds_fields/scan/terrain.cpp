#include "methods/ds_fields/scan/terrain.hpp"

#include <algorithm>

#include "methods/shared/direct_sampling/quantiser.hpp"

namespace ombros::ds_fields {

static_assert(direct_sampling::Quantiser::kGap == kNoCode);

std::vector<Lag> lags_by_length(int rows, int columns, int64_t radius) {
  const int most_rows = static_cast<int>(std::min<int64_t>(radius, rows - 1));
  const int most_columns = static_cast<int>(std::min<int64_t>(radius, columns - 1));
  const int64_t reach = std::min<int64_t>(radius, rows + columns);
  std::vector<Lag> lags;
  for (int row = -most_rows; row <= most_rows; ++row) {
    for (int column = -most_columns; column <= most_columns; ++column) {
      const Lag lag{row, column};
      if (lag.squared_length() <= reach * reach) lags.push_back(lag);
    }
  }
  std::ranges::stable_sort(lags, {}, &Lag::squared_length);
  return lags;
}

Terrain::Terrain(const Grid& grid, std::vector<int> domain, std::span<const float> elevation_m,
                 const FieldSetup& setup)
    : rows_(static_cast<int>(grid.ny)),
      columns_(static_cast<int>(grid.nx)),
      domain_(std::move(domain)),
      rain_lags_(lags_by_length(rows_, columns_, std::max(setup.rain.radius, setup.kind.radius))),
      elevation_lags_(lags_by_length(rows_, columns_, setup.elevation.radius)),
      elevation_neighbours_(elevation_m.empty() ? 1 : setup.elevation.neighbours),
      top_code_(direct_sampling::Quantiser::top_for(elevation_neighbours_)),
      elevation_(kTileRows, rows_, columns_) {
  rain_lags_.erase(rain_lags_.begin());
  std::vector<float> heights_m;
  heights_m.reserve(domain_.size());
  for (const int cell : domain_) heights_m.push_back(elevation_m.empty() ? 0 : elevation_m[cell]);
  const auto quantiser = direct_sampling::Quantiser::over(heights_m, top_code_);
  for (size_t i = 0; i < domain_.size(); ++i) {
    const int cell = domain_[i];
    for (int k = 0; k < kTileRows; ++k) {
      elevation_.image(k)[elevation_.index(cell / columns_ - k, cell % columns_)] =
          quantiser(heights_m[i]);
    }
  }
  sum_tiles();
}

/// A pattern keeps the order of the lags, so it has skipped none if it ends where they would.
bool Terrain::is_usual(const std::vector<Neighbour>& pattern) const {
  if (std::ssize(pattern) != elevation_neighbours_) return false;
  const Lag& last = elevation_lags_[pattern.size() - 1];
  return pattern.back().rows == last.rows && pattern.back().columns == last.columns;
}

void Terrain::sum_tiles() {
  constexpr int kBeyondAll = 1 << 24;
  const size_t tiles = (rows_ / kTileRows + 1) * tile_columns() + kTileCells;
  usual_sums_ = {std::vector(tiles, kBeyondAll), std::vector(tiles, -kBeyondAll)};
  any_sums_ = usual_sums_;
  std::vector<Neighbour> pattern;
  for (const int cell : domain_) {
    const int tile = cell / columns_ / kTileRows * tile_columns() + cell % columns_ / kTileColumns;
    any_sums_.lows[tile] = 0;
    any_sums_.highs[tile] = kBeyondAll;
    elevation_pattern(cell / columns_, cell % columns_, pattern);
    if (!is_usual(pattern)) continue;
    int sum = 0;
    for (const Neighbour& near : pattern) sum += near.code;
    usual_sums_.lows[tile] = std::min(usual_sums_.lows[tile], sum);
    usual_sums_.highs[tile] = std::max(usual_sums_.highs[tile], sum);
  }
}

void Terrain::elevation_pattern(int row, int column, std::vector<Neighbour>& pattern) const {
  pattern.clear();
  for (const Lag& lag : elevation_lags_) {
    if (std::ssize(pattern) == elevation_neighbours_) break;
    if (!contains(row + lag.rows, column + lag.columns)) continue;
    const Code code = elevation_.image(0)[elevation_.index(row + lag.rows, column + lag.columns)];
    if (code != kNoCode) pattern.push_back({lag.rows, lag.columns, code});
  }
}

}  // namespace ombros::ds_fields
