#include "methods/ds_fields/field/path.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/calendar.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int kStepsPerPiece = 512;
constexpr int kAlreadyInformed = -1;
constexpr int kNeverInformed = std::numeric_limits<int>::max();

}  // namespace

Path::Path(const Terrain& terrain, std::span<const float> field, int most_neighbours,
           Random& random, Context& context)
    : terrain_(terrain), most_neighbours_(most_neighbours) {
  std::vector<int> steps(terrain.cells(), kNeverInformed);
  for (const int cell : terrain.domain()) {
    if (std::isnan(field[cell])) cells_.push_back(cell);
    steps[cell] = kAlreadyInformed;
  }
  random.shuffle(std::span(cells_));
  for (int step = 0; step < size(); ++step) steps[cells_[step]] = step;

  const int known = static_cast<int>(terrain.domain().size()) - size();
  lags_.resize(cells_.size() * most_neighbours_);
  counts_.resize(cells_.size());
  context.parallel_for(ceil_div(size(), kStepsPerPiece), [&](int64_t piece) {
    context.poll();
    const int first = static_cast<int>(piece) * kStepsPerPiece;
    for (int step = first; step < std::min(size(), first + kStepsPerPiece); ++step) {
      find_neighbours(step, known, steps);
    }
  });
}

std::vector<std::vector<int>> Path::waves(int first, int end) const {
  std::vector<std::vector<int>> waves;
  std::vector<int> wave_after(terrain_.cells(), 0);
  for (int step = first; step < end; ++step) {
    int wave = 0;
    for (const Lag& lag : neighbours(step)) {
      wave = std::max(wave, wave_after[cells_[step] + lag.rows * terrain_.columns() + lag.columns]);
    }
    wave_after[cells_[step]] = wave + 1;
    if (wave == std::ssize(waves)) waves.emplace_back();
    waves[wave].push_back(step);
  }
  return waves;
}

void Path::find_neighbours(int step, int known, const std::vector<int>& steps) {
  const int row = cells_[step] / terrain_.columns();
  const int column = cells_[step] % terrain_.columns();
  const int wanted = std::min(most_neighbours_, known + step);
  Lag* found = lags_.data() + static_cast<size_t>(step) * most_neighbours_;
  int count = 0;
  for (const Lag& lag : terrain_.rain_lags()) {
    if (count == wanted) break;
    if (!terrain_.contains(row + lag.rows, column + lag.columns)) continue;
    found[count] = lag;
    count += static_cast<int>(steps[(row + lag.rows) * terrain_.columns() + column + lag.columns] <
                              step);
  }
  counts_[step] = count;
}

}  // namespace ombros::ds_fields
