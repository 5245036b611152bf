// Branch and bound in four sieves, each of which drops only what cannot be the best match:
//   1. the elevation, once for all images, over the 32 candidates of a tile;
//   2. the range of rain under a tile, for 16 images at a time;
//   3. the rain cut to 8 bits, over the 32 candidates of a tile;
//   4. the rain itself, over the 32 candidates of a tile.
// The few candidates that are left go to BestMatch, which scores them exactly.

#include "methods/ds_fields/scan/scan.hpp"

#include "core/calendar.hpp"
#include "methods/ds_fields/scan/best_match.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/ds_fields/scan/scan.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "methods/ds_fields/scan/elevation_sieve-inl.hpp"
#include "methods/ds_fields/scan/rain_probes-inl.hpp"
#include "methods/ds_fields/scan/sketch_sieve-inl.hpp"
#include "methods/ds_fields/scan/tile_list-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {
namespace {

/// Batches of tiles start small, while the limit falls fast, and double up to this size.
constexpr int kBatch = 32;
constexpr int kBatchRoom = kBatch + kImagesPerGroup + kAbreast;
/// Places go through the ranges in chunks of about this many groups, whose sums stay in the
/// cache.
constexpr int kGroupsPerChunk = 128;
static_assert(kGroupsPerChunk <= TileList::kMostSlots);

/// Kept by each thread, so that a scan allocates nothing.
struct Scratch {
  std::array<Sums, kBatchRoom> sums;
  std::array<uint32_t, kBatchRoom> picked;  ///< the batch, as indices into `list`
  RainProbes probes;
  ElevationSieve places;
  std::vector<int> chunk;  ///< the place of each slot of `list`
  std::vector<const Code*> group_starts;
  std::vector<Sums> group_sums;
  TileList list;
};

class Sieves {
 public:
  Sieves(const Pattern& pattern, const ScanImages& images, std::span<const Candidate> hints,
         BestMatch& best, Scratch& scratch)
      : pattern_(pattern),
        images_(images),
        best_(best),
        scratch_(scratch),
        places_(scratch.places),
        list_(scratch.list),
        groups_(static_cast<int>(ceil_div(images.rain.count(), kImagesPerGroup))),
        chunk_size_(std::max<int>(kMostHints, kGroupsPerChunk / groups_)) {
    const size_t groups = static_cast<size_t>(groups_) * chunk_size_;
    list_.make_room(groups * kImagesPerGroup);
    scratch.chunk.resize(chunk_size_);
    scratch.group_starts.resize(groups + kAbreast);
    scratch.group_sums.resize(groups + kAbreast);
    places_.start(pattern, images.terrain, kMostHints);
    for (const auto& [image, row, column] : hints.first(std::min(hints.size(), kMostHints))) {
      if (!pattern.window.contains(row, column)) continue;
      hinted_[places_.size()] = images.rain.tile(image, row, column);
      places_.add(row, column);
    }
    hints_ = places_.size();
    places_.sum();
  }

  /// Offers every candidate that can win with a score below `ceiling`. With `same_classes`, only
  /// those whose neighbours all have the pattern's classes.
  void run(float ceiling, bool same_classes) {
    ceiling_ = ceiling;
    scratch_.probes.set(pattern_, same_classes, images_.rain, images_.ranges);
    update_limits();
    try_hints();
    // Places whose elevation passes come first: they bring the limit down soonest.
    const Code passing = to_limit(pattern_.elevation_budget);
    places_.add_within(passing);
    visit([&](const Sums& heights) { return any_within(heights, passing); });
    if (height_limit_ <= passing) return;
    places_.add_within(height_limit_);
    visit([&](const Sums& heights) {
      return (static_cast<int>(!any_within(heights, passing)) &
              static_cast<int>(any_within(heights, height_limit_))) != 0;
    });
  }

 private:
  static Code to_limit(float sum) { return static_cast<Code>(std::min(sum * 1.00001F, 65535.0F)); }

  void update_limits() {
    const float score = std::min(best_.limit(), ceiling_);
    amount_limit_ = to_limit(score * pattern_.amount_budget);
    // Only a sieve by classes tells a saturated sum from one that is ruled out.
    if (scratch_.probes.counts_mismatches())
      amount_limit_ = std::min<Code>(amount_limit_, kRuledOut - 1);
    mismatch_limit_ =
        to_limit(std::min(score * pattern_.class_budget, static_cast<float>(pattern_.classes)));
    const size_t without_gap = pattern_.elevation.size() * images_.terrain.top_code();
    height_limit_ =
        to_limit(std::min(score * pattern_.elevation_budget, static_cast<float>(without_gap)));
    last_draw_ = best_.last_draw();
  }

  void try_hints() {
    for (int i = 0; i < hints_; ++i) {
      scratch_.chunk[i] = i;
      scratch_.picked[i] = i;
      list_.tiles[i] = hinted_[i];
      list_.tags[i] = i << 16;
      list_.draws[i] = best_.order().draw(hinted_[i]);
    }
    sieve_by_rain(hints_);
  }

  /// Takes the places whose heights pass a test through the other sieves.
  template <typename Test>
  void visit(const Test& is_wanted) {
    int* const chunk = scratch_.chunk.data();
    const int end = places_.size();
    for (int at = hints_; at < end;) {
      int count = 0;
      for (const int most = chunk_size_; at < end && count < most; ++at) {
        chunk[count] = at;
        count += static_cast<int>(is_wanted(places_.heights(at)));
      }
      sieve_by_ranges(count);
      sieve_in_rounds();
    }
  }

  /// Lists the tiles at the chunk's places whose range of rain comes near enough to the pattern.
  void sieve_by_ranges(int slots) {
    const int images = images_.rain.count();
    const Code** starts = scratch_.group_starts.data();
    for (int slot = 0; slot < slots; ++slot) {
      const auto [row, column] = places_[scratch_.chunk[slot]];
      const Code* ranges = images_.ranges.at(images_.ranges.entry(row, column));
      for (int group = 0; group < groups_; ++group) *starts++ = ranges + group * kTileCells;
    }
    scratch_.probes.sum<RangeDifference>(scratch_.group_starts.data(), slots * groups_,
                                         std::min(kTileCells, 2 * images), mismatch_limit_,
                                         scratch_.group_sums.data());
    list_.count = 0;
    for (int slot = 0; slot < slots; ++slot) {
      const auto [row, column] = places_[scratch_.chunk[slot]];
      list_.add_within(&scratch_.group_sums[slot * groups_], amount_limit_, slot,
                       images_.rain.tile(0, row, column), images_.rain.tile_step(), images);
    }
    list_.draw(best_.order());
  }

  /// Takes the listed tiles roughly in the order of the scan, so that a match spares the rest.
  void sieve_in_rounds() {
    int64_t until = list_.count > kBatch ? ScanOrder::kLastDraw / 16 : ScanOrder::kLastDraw;
    for (int32_t after = -1; after < last_draw_;) {
      for (int next = 0; next < list_.count;) {
        const auto last = static_cast<int32_t>(std::min<int64_t>(until, last_draw_));
        sieve_by_rain(sieve_by_sketches(
            list_.pick(next, amount_limit_, after, last, batch_, scratch_.picked.data())));
        batch_ = std::min(2 * batch_, kBatch);
      }
      after = static_cast<int32_t>(std::min<int64_t>(until, ScanOrder::kLastDraw));
      until = best_.has_match() ? 4 * until : ScanOrder::kLastDraw;
    }
  }

  /// Thins the picked tiles, and returns how many are left.
  int sieve_by_sketches(int count) {
    const auto limit = Sketches::limit_for(amount_limit_, pattern_.amounts);
    if (count == 0 || !limit || !scratch_.probes.has_whole_codes()) {
      return count;
    }
    for (int i = 0; i < count && !images_.rain.fits_cache(); ++i) {
      prefetch(images_.sketches.start_of(list_.tiles[scratch_.picked[i]]));
    }
    return keep_near_sketches(images_.sketches, scratch_.probes.amounts(), *limit,
                              list_.tiles.data(), scratch_.picked.data(), count);
  }

  /// Offers the candidates of the picked tiles that are within every limit.
  void sieve_by_rain(int count) {
    if (count == 0) return;
    std::array<const Code*, kBatchRoom> starts;
    for (int i = 0; i < count; ++i)
      starts[i] = images_.rain.start_of(list_.tiles[scratch_.picked[i]]);
    for (int i = 0; i < count && !images_.rain.fits_cache(); ++i) prefetch(starts[i]);
    scratch_.probes.sum<TileDifference>(starts.data(), count, kTileCells, mismatch_limit_,
                                        scratch_.sums.data());

    std::array<int, kBatchRoom> hopeful;
    int hopes = 0;
    for (int i = 0; i < count; ++i) {
      hopeful[hopes] = i;
      hopes += static_cast<int>(any_within(scratch_.sums[i], amount_limit_));
    }
    for (int i = 0; i < hopes; ++i) {
      offer_tile(static_cast<int>(scratch_.picked[hopeful[i]]), scratch_.sums[hopeful[i]]);
    }
  }

  /// Most patterns reach a band up and down.
  void prefetch(const auto* tile) const {
    const int64_t band_size = images_.rain.band_size();
    for (const int64_t band : {-band_size, int64_t{0}, band_size}) {
      hwy::Prefetch(tile + band - 4);
      hwy::Prefetch(tile + band + kTileCells + 3);
    }
  }

  void offer_tile(int listed, const Sums& amounts) {
    const auto draw = static_cast<int32_t>(list_.draws[listed]);
    const int at = scratch_.chunk[list_.slot(listed)];
    const Sums& heights = places_.heights(at);
    const uint32_t lanes = within(amounts, amount_limit_) & within(heights, height_limit_) &
                           -static_cast<uint32_t>(draw <= last_draw_);
    if (lanes == 0) return;
    const auto [row, column] = places_[at];
    const auto image = static_cast<int>((list_.tiles[listed] - images_.rain.tile(0, row, column)) /
                                        images_.rain.tile_step());
    best_.offer_tile({{image, row, column},
                      draw,
                      amounts.lanes.data(),
                      heights.lanes.data(),
                      scratch_.probes.has_whole_codes()},
                     lanes);
    update_limits();
  }

  const Pattern& pattern_;
  const ScanImages& images_;
  BestMatch& best_;
  Scratch& scratch_;
  ElevationSieve& places_;  ///< those of the hints come first
  TileList& list_;
  int groups_;      ///< of images, at each place
  int chunk_size_;  ///< places
  std::array<uint32_t, kMostHints> hinted_{};
  int hints_ = 0;
  int batch_ = 2 * kAbreast;
  float ceiling_ = 0;
  Code amount_limit_ = 0;
  Code mismatch_limit_ = 0;
  Code height_limit_ = 0;
  int32_t last_draw_ = 0;
};

}  // namespace

void sieve(const Pattern& pattern, const ScanImages& images, std::span<const Candidate> hints,
           BestMatch& best) {
  thread_local Scratch scratch;
  Sieves sieves(pattern, images, hints, best, scratch);
  // Nearly always the winner has every class right, which makes the sieves much finer.
  const float one_mismatch = 1 / pattern.class_budget;
  if (one_mismatch > 1) {
    sieves.run(one_mismatch, true);
    if (best.limit() < one_mismatch) return;
    best.rule_out_scores_below(one_mismatch);
  }
  sieves.run(std::numeric_limits<float>::infinity(), false);
}

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::ds_fields {

HWY_EXPORT(sieve);

void fit_window(Pattern& pattern, const Terrain& terrain) {
  Box lags;
  for (const auto* neighbours : {&pattern.rain, &pattern.elevation}) {
    for (const Neighbour& near : *neighbours) {
      lags = {std::min(lags.first_row, near.rows), std::max(lags.last_row, near.rows),
              std::min(lags.first_column, near.columns), std::max(lags.last_column, near.columns)};
    }
  }
  Box& window = pattern.window;
  window = {std::max(window.first_row, -lags.first_row),
            std::min(window.last_row, terrain.rows() - 1 - lags.last_row),
            std::max(window.first_column, -lags.first_column),
            std::min(window.last_column, terrain.columns() - 1 - lags.last_column)};
}

Candidate scan(const Pattern& pattern, const ScanImages& images, std::span<const Candidate> hints) {
  BestMatch best(pattern, images.rain, images.terrain.elevation());
  HWY_DYNAMIC_DISPATCH(sieve)(pattern, images, hints, best);
  return best.winner();
}

}  // namespace ombros::ds_fields
#endif
