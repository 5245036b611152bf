#include "methods/ds_fields/field/field_sampler.hpp"

#include <array>
#include <cassert>
#include <cstdlib>

#include "core/calendar.hpp"
#include "methods/ds_fields/field/path.hpp"
#include "methods/ds_fields/scan/scan.hpp"

namespace ombros::ds_fields {
namespace {

constexpr int kMostStepsPerPiece = 8;
constexpr int kFirstMapping = 16;  ///< cells
constexpr float kEqualityPasses = 1 + 1e-6F;

/// How many of the nearest neighbours a variable uses.
int used_by(const Neighbourhood& variable, std::span<const Lag> lags) {
  auto count = std::min<int64_t>(variable.neighbours, std::ssize(lags));
  while (count > 0 && std::sqrt(lags[count - 1].squared_length()) > variable.radius) --count;
  return static_cast<int>(count);
}

/// Details depend on their nearest neighbours alone, and find as good a match close by.
int search_radius_at(int step, const Path& path, const FieldSetup& setup) {
  const bool is_detail = path.size() > kLargeField && step >= path.size() / kCellsPerCoarseCell;
  if (!is_detail || setup.detail_radius == 0) return setup.search_radius;
  return setup.search_radius > 0 ? std::min(setup.search_radius, setup.detail_radius)
                                 : setup.detail_radius;
}

/// One field while it is being filled.
class PartialField {
 public:
  PartialField(std::span<float> field, const Pool& pool, const Terrain& terrain,
               const FieldSetup& setup)
      : field_(field),
        pool_(pool),
        terrain_(terrain),
        setup_(setup),
        codes_(terrain.cells(), kNoCode),
        sources_(terrain.cells()) {
    encode();
  }

  /// Takes note of values that were written into the field from outside.
  void encode() {
    for (const int cell : terrain_.domain()) {
      if (!std::isnan(field_[cell])) codes_[cell] = pool_.encode(field_[cell]);
    }
  }

  void fill(int cell, std::span<const Lag> lags, uint32_t key, int search_radius) {
    assert(std::isnan(field_[cell]));
    thread_local Pattern pattern;
    const int row = cell / terrain_.columns();
    const int column = cell % terrain_.columns();
    pattern.key = key;
    pattern.scan_fraction = static_cast<float>(setup_.scan_fraction);
    terrain_.elevation_pattern(row, column, pattern.elevation);

    set_pattern(pattern, row, column, lags, search_radius);
    Candidate found = search(pattern, cell);
    // Where gaps leave no candidate: scan everything, then drop the farther half of the neighbours.
    pattern.scan_fraction = 1;
    while (found.image < 0) {
      set_pattern(pattern, row, column, lags, 0);
      found = search(pattern, cell);
      lags = lags.first(lags.size() / 2);
      pattern.elevation.resize(pattern.elevation.size() / 2);
    }
    const TiledImages& codes = pool_.codes();
    sources_[cell] = found;
    codes_[cell] = codes.image(found.image)[codes.index(found.row, found.column)];
    field_[cell] = pool_.rain_mm(found);
    assert(!std::isnan(field_[cell]));  // a candidate in a gap never wins
  }

 private:
  void set_pattern(Pattern& pattern, int row, int column, std::span<const Lag> lags,
                   int search_radius) const {
    pattern.amounts = used_by(setup_.rain, lags);
    pattern.classes = used_by(setup_.kind, lags);
    pattern.rain.clear();
    for (const Lag& lag : lags.first(std::max(pattern.amounts, pattern.classes))) {
      const Code code = codes_[(row + lag.rows) * terrain_.columns() + column + lag.columns];
      pattern.rain.push_back({lag.rows, lag.columns, code});
    }
    const auto budget = [](const Neighbourhood& variable, float count, float range) {
      return static_cast<float>(variable.threshold) * std::max(count, 0.5F) * range *
             kEqualityPasses;
    };
    pattern.amount_budget = budget(setup_.rain, pattern.amounts, kAmountMask);
    pattern.class_budget = budget(setup_.kind, static_cast<float>(pattern.classes), 1);
    pattern.elevation_budget =
        budget(setup_.elevation, static_cast<float>(pattern.elevation.size()), terrain_.top_code());

    const int reach = search_radius > 0 ? search_radius : terrain_.cells();
    pattern.window = {std::max(0, row - reach), std::min(terrain_.rows() - 1, row + reach),
                      std::max(0, column - reach),
                      std::min(terrain_.columns() - 1, column + reach)};
    fit_window(pattern, terrain_);
  }

  /// Scans, with the cells that would carry on the nearest neighbours' patches as hints.
  [[nodiscard]] Candidate search(const Pattern& pattern, int cell) const {
    std::array<Candidate, kMostHints> hints;
    size_t count = 0;
    for (const Neighbour& near : pattern.rain) {
      const Candidate& from = sources_[cell + near.rows * terrain_.columns() + near.columns];
      const Candidate hint{from.image, from.row - near.rows, from.column - near.columns};
      hints[count] = hint;
      count += static_cast<size_t>(from.image >= 0);
      if (count == kMostHints) break;
    }
    return scan(pattern, {pool_.codes(), pool_.ranges(), pool_.sketches(), terrain_},
                std::span(hints).first(count));
  }

  std::span<float> field_;
  const Pool& pool_;
  const Terrain& terrain_;
  const FieldSetup& setup_;
  std::vector<Code> codes_;
  std::vector<Candidate> sources_;
};

/// Orders a wave by elevation: cells of like height scan the same places, which stay in the cache.
void sort_by_height(std::vector<int>& wave, const Path& path, const Terrain& terrain) {
  const TiledImages& elevation = terrain.elevation();
  std::vector<std::pair<Code, int>> heights;
  heights.reserve(wave.size());
  for (const int step : wave) {
    const auto [row, column] = std::div(path.cell(step), terrain.columns());
    heights.emplace_back(elevation.image(0)[elevation.index(row, column)], step);
  }
  std::ranges::sort(heights);
  std::ranges::transform(heights, wave.begin(), &std::pair<Code, int>::second);
}

}  // namespace

void sample_field(std::span<float> field, const Pool& pool, const Terrain& terrain,
                  const FieldSetup& setup, const Guidance& guidance, Random& random,
                  Context& context) {
  const Path path(terrain, field, std::max(setup.rain.neighbours, setup.kind.neighbours), random,
                  context);
  std::vector<uint32_t> keys(path.size());
  for (uint32_t& key : keys) key = static_cast<uint32_t>(random.bits());
  const int known_cells = static_cast<int>(terrain.domain().size()) - path.size();
  std::vector<float> known;
  if (known_cells > 0) known.assign(field.begin(), field.end());
  for (int step = 0; step < std::min(guidance.cells, path.size()); ++step) {
    field[path.cell(step)] = guidance.image[path.cell(step)];
  }

  PartialField partial(field, pool, terrain, setup);
  const auto walk = [&](int first, int end) {
    for (std::vector<int>& wave : path.waves(first, end)) {
      if (!pool.codes().fits_cache()) sort_by_height(wave, path, terrain);
      const int64_t piece_steps = std::clamp<int64_t>(std::ssize(wave) / 16, 1, kMostStepsPerPiece);
      context.parallel_for(ceil_div(std::ssize(wave), piece_steps), [&](int64_t piece) {
        context.poll();
        const int64_t from = piece * piece_steps;
        for (int64_t i = from; i < std::min(std::ssize(wave), from + piece_steps); ++i) {
          const int step = wave[i];
          if (!std::isnan(field[path.cell(step)])) continue;
          partial.fill(path.cell(step), path.neighbours(step), keys[step],
                       search_radius_at(step, path, setup));
        }
      });
    }
  };

  if (!guidance.target) {
    walk(0, path.size());
    return;
  }
  for (int first = 0, end = kFirstMapping; first < path.size(); first = end, end *= 2) {
    end = std::min(std::max(end, 2 * guidance.cells), path.size());
    walk(first, end);
    map_quantiles(field, known, *guidance.target, terrain);
    partial.encode();
  }
  if (!setup.smoothing) return;
  smooth_ranks(field, known, *guidance.target, terrain);
  remove_specks(field, known, *guidance.target, terrain, setup.dry_mm);
}

}  // namespace ombros::ds_fields
