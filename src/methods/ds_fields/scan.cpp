// Branch and bound in three sieves, each of which drops only what cannot win the Contest:
//   1. the elevation, once for all images, over the 32 candidates of a tile;
//   2. the range of rain under a tile, for 32 images at a time;
//   3. the rain itself, over the 32 candidates of a tile.
// The few candidates that are left go to the Contest, which scores them exactly.

#include "methods/ds_fields/scan.hpp"

#include <utility>

#include "methods/ds_fields/contest.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/ds_fields/scan.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "methods/ds_fields/tile_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {
namespace {

/// A tile's place in the images, and the elevation differences of its candidates.
struct alignas(64) Heights {
  std::array<Code, kTileCells> sums;
};

struct Place {
  int row;
  int column;
};

/// Tiles, or groups of 32 images, on their way through a sieve.
struct Queue {
  static constexpr int kRoom = 80;
  struct Entry {
    int place;
    int image;
  };
  std::array<const Code*, kRoom> starts;
  std::array<uint32_t, kRoom> bits;
  std::array<Entry, kRoom> entries;
  int64_t count = 0;  ///< not an int, which the stores above might alias

  void push(const Code* start, uint32_t lanes, Entry entry) {
    starts[count] = start;
    bits[count] = lanes;
    entries[count++] = entry;
  }
  void pad() { std::fill_n(&starts[count], kAbreast - 1, starts[0]); }
};

/// Kept by each thread, so that a scan allocates nothing.
struct Scratch {
  std::vector<Probe> amounts;
  std::vector<Probe> classes;  ///< those that do not ride along in `amounts`
  std::vector<Probe> elevation;
  std::vector<Heights> heights;
  std::vector<Place> places;
  std::vector<int> near_places;
  std::vector<int> far_places;
  Queue groups;
  Queue tiles;
};

struct StoreHeights {
  Heights* heights;
  HWY_INLINE void operator()(int i, int lane, Codes sums) const {
    hn::Store(sums, Tag(), &heights[i].sums[lane]);
  }
};

HWY_INLINE uint32_t lanes_within(const Heights& heights, Code limit) {
  uint32_t bits = 0;
  for (int lane = 0; lane < kTileCells; lane += lanes()) {
    bits |= within(load(&heights.sums[lane]), limit) << lane;
  }
  return bits;
}

constexpr uint64_t fourfold(Code code) { return code * uint64_t{0x0001000100010001}; }

class Sieves {
 public:
  Sieves(const Pattern& pattern, const ScanImages& images, Contest& contest, Scratch& scratch)
      : pattern_(pattern), images_(images), contest_(contest), scratch_(scratch) {
    prepare_elevation();
  }

  /// Offers every candidate that can win with a score below `ceiling`. With `same_classes` the
  /// class bits stay in the differences, where a mismatch outweighs any amount.
  void run(float ceiling, bool same_classes) {
    ceiling_ = ceiling;
    set_probes(same_classes);
    update_limits();
    // Places whose elevation passes come first: they bring the limit down soonest.
    const Code passing = to_limit(pattern_.elevation_budget);
    list_places(passing);
    size_t near = 0;
    size_t far = 0;
    for (int place = 0; place < places_; ++place) {
      const bool passes = lanes_within(scratch_.heights[place], passing) != 0;
      scratch_.near_places[near] = place;
      scratch_.far_places[far] = place;
      near += static_cast<size_t>(passes);
      far += static_cast<size_t>(!passes);
    }
    visit(std::span(scratch_.near_places).first(near));
    if (height_limit_ <= passing) return;
    const int listed = places_;
    list_places(height_limit_);
    for (int place = listed; place < places_; ++place) scratch_.far_places[far++] = place;
    visit(std::span(scratch_.far_places).first(far));
  }

 private:
  /// Batches of tiles start small, while the limit falls fast, and double up to this size.
  static constexpr int kBatch = 32;

  static Code to_limit(float sum) { return static_cast<Code>(std::min(sum * 1.00001F, 65535.0F)); }

  void update_limits() {
    const float score = std::min(contest_.limit(), ceiling_);
    amount_limit_ = to_limit(score * pattern_.amount_budget);
    mismatch_limit_ =
        to_limit(std::min(score * pattern_.class_budget, static_cast<float>(pattern_.classes)));
    const size_t without_gap = pattern_.elevation.size() * images_.terrain.top_code();
    height_limit_ =
        to_limit(std::min(score * pattern_.elevation_budget, static_cast<float>(without_gap)));
  }

  [[nodiscard]] Probe probe(const Neighbour& near, Code mask) const {
    const int shift = near.rows & 3;
    const int64_t lower = images_.rain.word_lag(near.rows, near.columns) + shift;
    return {lower,
            shift == 0 ? lower : lower + images_.rain.band_size() - kTileRows,
            images_.ranges.entry(near.rows, near.columns) - images_.ranges.entry(0, 0),
            ~uint64_t{0} >> (16 * shift),
            fourfold(near.code & mask),
            fourfold(mask)};
  }

  void set_probes(bool same_classes) {
    const int with_class = same_classes ? std::min(pattern_.amounts, pattern_.classes) : 0;
    whole_codes_ = with_class == pattern_.amounts;
    scratch_.amounts.clear();
    for (int j = 0; j < pattern_.amounts; ++j) {
      scratch_.amounts.push_back(probe(pattern_.rain[j], j < with_class ? kNoCode : kAmountMask));
    }
    scratch_.classes.clear();
    for (int j = with_class; j < pattern_.classes; ++j) {
      scratch_.classes.push_back(probe(pattern_.rain[j], kNoCode - kAmountMask));
    }
  }

  void prepare_elevation() {
    const TiledImages& elevation = images_.terrain.elevation();
    scratch_.elevation.clear();
    for (const Neighbour& near : pattern_.elevation) {
      own_height_ += near.code;
      const int64_t shifted = elevation.image(near.rows & 3) - elevation.image(0);
      scratch_.elevation.push_back({.lower = shifted + elevation.word_lag(near.rows, near.columns),
                                    .code = fourfold(near.code)});
    }
    const size_t most = (elevation.rows() / kTileRows + 1) *
                        static_cast<size_t>(elevation.columns() / kTileColumns + 1);
    if (scratch_.places.size() < most + kAbreast) {
      scratch_.places.resize(most + kAbreast);
      scratch_.heights.resize(most + kAbreast);
      scratch_.near_places.resize(most + kAbreast);
      scratch_.far_places.resize(most + kAbreast);
    }
  }

  /// The first sieve: adds the window's places whose elevation may be within a limit, with their
  /// sums.
  void list_places(int limit) {
    if (limit <= listed_limit_) return;
    const TiledImages& elevation = images_.terrain.elevation();
    const Terrain::Sums* const tile_sums = images_.terrain.tile_sums(pattern_.elevation).data();
    const Box window = pattern_.window;
    const int own = own_height_;
    const int listed = listed_limit_;
    Place* const places = scratch_.places.data();
    int count = places_;
    for (int row = window.first_row / kTileRows; row <= window.last_row / kTileRows; ++row) {
      const Terrain::Sums* sums = tile_sums + row * images_.terrain.tile_columns();
      for (int i = window.first_column / kTileColumns; i <= window.last_column / kTileColumns;
           ++i) {
        const int least = std::max({sums[i].low - own, own - sums[i].high, 0});
        places[count] = {row * kTileRows, i * kTileColumns};
        count += static_cast<int>(least > listed) & static_cast<int>(least <= limit);
      }
    }
    listed_limit_ = limit;
    std::fill_n(places + count, kAbreast - 1, places[0]);
    for (int first = std::exchange(places_, count); first < count; first += kAbreast) {
      std::array<const Code*, kAbreast> starts;
      for (int i = 0; i < kAbreast; ++i) {
        starts[i] =
            elevation.image(0) + elevation.word(places[first + i].row, places[first + i].column);
      }
      for (int lane = 0; lane < kTileCells; lane += lanes()) {
        sum_abreast(starts.data(), scratch_.elevation, lane, ElevationDifference(),
                    StoreHeights{&scratch_.heights[first]});
      }
    }
  }

  void visit(std::span<const int> places) {
    Queue& groups = scratch_.groups;
    for (const int at : places) {
      if (lanes_within(scratch_.heights[at], height_limit_) == 0) continue;
      const Place& place = scratch_.places[at];
      const Code* lows = images_.ranges.at(images_.ranges.entry(place.row, place.column));
      for (int first = 0; first < images_.rain.count(); first += kTileCells) {
        const int images = std::min(kTileCells, images_.rain.count() - first);
        groups.push(lows + first, ~0U >> (kTileCells - images), {at, first});
        if (groups.count == kBatch) sieve_by_ranges();
      }
    }
    sieve_by_ranges();
    sieve_by_rain();
  }

  /// Clears the queue's bits that are beyond a limit. `Difference` says what they stand for.
  template <template <Term> typename Difference, typename... Arguments>
  void sieve(Queue& queue, int used_lanes, Arguments... arguments) {
    queue.pad();
    uint32_t* bits = queue.bits.data();
    const Code* const* starts = queue.starts.data();
    if (whole_codes_) {
      keep_within(bits, starts, queue.count, used_lanes, scratch_.amounts, amount_limit_,
                  Difference<Term::code>{arguments...});
    } else {
      keep_within(bits, starts, queue.count, used_lanes, scratch_.amounts, amount_limit_,
                  Difference<Term::masked>{arguments...});
    }
    if (scratch_.classes.empty()) return;
    keep_within(bits, starts, queue.count, used_lanes, scratch_.classes, mismatch_limit_,
                Difference<Term::mismatch>{arguments...});
  }

  /// Queues the tiles whose range of rain comes near enough to the pattern.
  void sieve_by_ranges() {
    Queue& groups = scratch_.groups;
    Queue& tiles = scratch_.tiles;
    sieve<RangeDifference>(groups, std::min(kTileCells, images_.rain.count()),
                           images_.ranges.width());
    const bool is_large = !images_.rain.fits_cache();
    const int64_t band_size = images_.rain.band_size();
    const Code* const images = images_.rain.image(0);
    const int64_t image_step = images_.rain.image(1) - images;
    for (int i = 0; i < groups.count; ++i) {
      uint32_t bits = groups.bits[i];
      if (bits == 0) continue;
      const auto [at, first] = groups.entries[i];
      const auto [row, column] = scratch_.places[at];
      if (contest_.is_hurried()) bits = contest_.in_time({first, row, column}, bits);
      const uint32_t low_enough = lanes_within(scratch_.heights[at], height_limit_);
      const Code* const start = images + images_.rain.word(row, column);
      for (; bits != 0; bits &= bits - 1) {
        const int image = first + std::countr_zero(bits);
        const Code* const tile = start + image * image_step;
        tiles.push(tile, low_enough, {at, image});
        if (!is_large) continue;
        // Most patterns reach a band up and down. A large pool is not in the core's own cache.
        for (const int64_t band : {-band_size, int64_t{0}, band_size}) {
          hwy::Prefetch(tile + band - 4);
          hwy::Prefetch(tile + band + kTileCells + 3);
        }
      }
      if (tiles.count >= batch_) sieve_by_rain();
    }
    groups.count = 0;
  }

  /// Offers the candidates of the queued tiles that are within every limit.
  void sieve_by_rain() {
    Queue& tiles = scratch_.tiles;
    sieve<TileDifference>(tiles, kTileCells);
    for (int i = 0; i < tiles.count; ++i) {
      if (tiles.bits[i] == 0) continue;
      const auto [at, image] = tiles.entries[i];
      const Place& place = scratch_.places[at];
      contest_.offer_tile({image, place.row, place.column}, tiles.bits[i]);
    }
    tiles.count = 0;
    batch_ = std::min(2 * batch_, kBatch);
    update_limits();
  }

  const Pattern& pattern_;
  const ScanImages& images_;
  Contest& contest_;
  Scratch& scratch_;
  int own_height_ = 0;  ///< the summed codes of the pattern's elevation
  int listed_limit_ = -1;
  int places_ = 0;
  int batch_ = kAbreast;
  bool whole_codes_ = false;
  float ceiling_ = 0;
  Code amount_limit_ = 0;
  Code mismatch_limit_ = 0;
  Code height_limit_ = 0;
};

}  // namespace

void sieve(const Pattern& pattern, const ScanImages& images, Contest& contest) {
  thread_local Scratch scratch;
  Sieves sieves(pattern, images, contest, scratch);
  // Nearly always the winner has every class right, which makes the sieves much finer.
  const float one_mismatch = 1 / pattern.class_budget;
  if (one_mismatch > 1) {
    sieves.run(one_mismatch, true);
    if (contest.limit() < one_mismatch) return;
    contest.rule_out_scores_below(one_mismatch);
  }
  sieves.run(std::numeric_limits<float>::infinity(), false);
}

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::ds_fields {

HWY_EXPORT(sieve);

void fit_window(Pattern& pattern, const Terrain& terrain) {
  Box& window = pattern.window;
  for (const auto* neighbours : {&pattern.rain, &pattern.elevation}) {
    for (const Neighbour& near : *neighbours) {
      window.first_row = std::max(window.first_row, -near.rows);
      window.last_row = std::min(window.last_row, terrain.rows() - 1 - near.rows);
      window.first_column = std::max(window.first_column, -near.columns);
      window.last_column = std::min(window.last_column, terrain.columns() - 1 - near.columns);
    }
  }
}

Candidate scan(const Pattern& pattern, const ScanImages& images, std::span<const Candidate> hints) {
  Contest contest(pattern, images.rain, images.terrain.elevation());
  for (const Candidate& hint : hints) contest.offer(hint);
  HWY_DYNAMIC_DISPATCH(sieve)(pattern, images, contest);
  return contest.winner();
}

}  // namespace ombros::ds_fields
#endif
