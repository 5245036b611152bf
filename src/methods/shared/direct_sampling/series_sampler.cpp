#include "methods/shared/direct_sampling/series_sampler.hpp"

#include <stdexcept>

#include "methods/shared/direct_sampling/informed_days.hpp"
#include "methods/shared/direct_sampling/season.hpp"
#include "methods/shared/direct_sampling/series_scanner.hpp"

namespace ombros::direct_sampling {
namespace {

constexpr int64_t kBlockDays = 1 << 16;
constexpr int64_t kDaysBetweenPolls = 1 << 10;

/// One variable over the block in hand and a margin on both sides of it.
struct Track {
  const SeriesTraining::Plane* plane = nullptr;
  GivenSeries given;
  int wave = -1;  ///< 0 or 1 for the season
  /// It has a value on just the days that have been visited, so it shares their search.
  bool follows_path = false;
  std::vector<int16_t> codes;
  InformedDays informed;
  Lags lags;
  std::array<Term, kMostNeighbours> terms;
};

/// One simulation, block by block. Positions count from the start of the left margin.
class Walk {
 public:
  Walk(const SeriesTraining& training, const SeriesTarget& target, Random random)
      : training_(training),
        target_(target),
        random_(random),
        scanner_(training, random_),
        tracks_(training.planes().size()),
        patterns_(tracks_.size()) {
    for (size_t k = 0; k < tracks_.size(); ++k) {
      Track& track = tracks_[k];
      track.plane = &training.planes()[k];
      track.wave = static_cast<int>(k + 2 - tracks_.size());
      if (track.wave < 0 && k < target.given.size()) track.given = target.given[k];
      track.follows_path = track.plane->copied && track.given.values.empty();
      const Neighbourhood& reach = track.plane->neighbourhood;
      margin_ = std::max(margin_, reach.radius);
      if (track.follows_path) path_neighbours_ = std::max(path_neighbours_, reach.neighbours);
    }
    // The scan gives up on candidates between patterns, so the short ones go first.
    std::ranges::stable_sort(
        tracks_, {}, [](const Track& track) { return track.plane->neighbourhood.neighbours; });
  }

  void run(Context& context, const SeriesSampler::Emit& emit) {
    std::vector<int32_t> sources;
    for (int64_t offset = 0; offset < target_.days; offset += kBlockDays) {
      sources.assign(std::min(kBlockDays, target_.days - offset), SeriesSampler::kNoSource);
      open_block(offset, std::ssize(sources));
      std::vector<int32_t> path = open_days(std::ssize(sources));
      random_.shuffle(std::span(path));
      for (int64_t step = 0; step < std::ssize(path); ++step) {
        if (step % kDaysBetweenPolls == 0) context.poll();
        const int64_t candidate = choose(path[step]);
        copy(candidate, path[step]);
        sources[path[step] - margin_] = training_.day_of(candidate);
      }
      emit(offset, sources);
    }
  }

 private:
  /// Moves the end of the last block into the left margin, and enters what is given.
  void open_block(int64_t offset, int64_t days) {
    first_day_ = target_.first_day + offset - margin_;
    const int64_t length = days + 2 * margin_;
    const int64_t kept = offset > 0 ? margin_ : 0;
    visited_.reset(length);
    for (int64_t at = 0; at < kept; ++at) visited_.add(at);
    for (Track& track : tracks_) {
      if (kept > 0) std::copy_n(track.codes.begin() + kBlockDays, kept, track.codes.begin());
      track.codes.resize(length);
      track.informed.reset(length);
      for (int64_t at = 0; at < length; ++at) {
        if (at >= kept)
          track.codes[at] = track.plane->quantiser(given_value(track, first_day_ + at));
        if (track.codes[at] != Quantiser::kGap) track.informed.add(at);
      }
    }
  }

  static double given_value(const Track& track, int64_t day) {
    if (track.wave >= 0) return season_wave(day, track.wave);
    const int64_t index = day - track.given.first_day;
    const bool is_inside = index >= 0 && index < std::ssize(track.given.values);
    return is_inside ? track.given.values[index] : std::numeric_limits<double>::quiet_NaN();
  }

  [[nodiscard]] std::vector<int32_t> open_days(int64_t days) const {
    std::vector<int32_t> open;
    for (int32_t at = margin_; at < margin_ + days; ++at) {
      const auto lacks = [&](const Track& track) {
        return track.plane->copied && !track.informed.has(at);
      };
      if (std::ranges::any_of(tracks_, lacks)) open.push_back(at);
    }
    return open;
  }

  int64_t choose(int64_t at) {
    if (path_neighbours_ > 0) visited_.find_closest(at, margin_, path_neighbours_, path_lags_);
    for (Track& track : tracks_) {
      const Neighbourhood& reach = track.plane->neighbourhood;
      if (!track.follows_path) {
        track.informed.find_closest(at, reach.radius, reach.neighbours, track.lags);
      }
    }
    for (int radius = margin_; radius >= 0; radius = farthest_ > 0 ? farthest_ / 2 : -1) {
      const int64_t candidate =
          scanner_.find(patterns(at, radius), first_day_ + at, false, random_);
      if (candidate >= 0) return candidate;
    }
    // The share is empty, or what is given on this day is lacking wherever it could be compared.
    const int64_t candidate = scanner_.find(patterns(at, -1), first_day_ + at, true, random_);
    if (candidate < 0) throw std::logic_error("the training record has no day to copy");
    return candidate;
  }

  /// The patterns round a day, without neighbours beyond `radius`; the season always stays.
  std::span<const Pattern> patterns(int64_t at, int radius) {
    const int64_t years = training_.years();
    size_t count = 0;
    farthest_ = 0;
    for (Track& track : tracks_) {
      const SeriesTraining::Plane& plane = *track.plane;
      const Lags& lags = track.follows_path ? path_lags_ : track.lags;
      const int reach =
          std::min(plane.neighbourhood.radius, track.wave >= 0 ? std::max(radius, 0) : radius);
      const int most = std::min(lags.count, plane.neighbourhood.neighbours);
      const int16_t* centre = training_.codes(plane);
      const int16_t* codes = &track.codes[at];
      int found = 0;
      for (; found < most && std::abs(lags.values[found]) <= reach; ++found) {
        const int lag = lags.values[found];
        // Field by field: a whole Term would be built on the stack and stall its own copy.
        track.terms[found].codes = centre + lag * years;
        track.terms[found].code = codes[lag];
      }
      if (found == 0) continue;
      farthest_ = std::max(farthest_, std::abs(lags.values[found - 1]));
      patterns_[count] = plane.scalings[found];
      patterns_[count++].terms = std::span(track.terms).first(found);
    }
    return std::span(patterns_).first(count);
  }

  void copy(int64_t candidate, int64_t at) {
    visited_.add(at);
    for (Track& track : tracks_) {
      if (!track.plane->copied || track.informed.has(at)) continue;
      track.codes[at] = training_.codes(*track.plane)[candidate];
      track.informed.add(at);
    }
  }

  const SeriesTraining& training_;
  const SeriesTarget& target_;
  Random random_;
  SeriesScanner scanner_;
  std::vector<Track> tracks_;
  std::vector<Pattern> patterns_;
  InformedDays visited_;
  Lags path_lags_;
  int path_neighbours_ = 0;
  int margin_ = 0;
  int farthest_ = 0;       ///< the longest lag in the last patterns
  int64_t first_day_ = 0;  ///< of position 0
};

}  // namespace

SeriesSampler::SeriesSampler(const SeriesSetup& setup)
    : training_(std::make_shared<const SeriesTraining>(setup)) {}

int64_t SeriesSampler::candidate_count() const {
  return training_->slots() - std::ranges::count(training_->delays(), 0);
}

double SeriesSampler::memory_bytes() const {
  size_t codes = 0;
  for (const SeriesTraining::Plane& plane : training_->planes()) codes += plane.rows.size();
  return static_cast<double>(codes * sizeof(int16_t));
}

void SeriesSampler::simulate(const SeriesTarget& target, Random random, Context& context,
                             const Emit& emit) const {
  Walk(*training_, target, random).run(context, emit);
}

std::vector<int32_t> SeriesSampler::simulate(const SeriesTarget& target, Random random,
                                             Context& context) const {
  std::vector<int32_t> all;
  simulate(target, random, context, [&](int64_t, std::span<const int32_t> sources) {
    all.insert(all.end(), sources.begin(), sources.end());
  });
  return all;
}

}  // namespace ombros::direct_sampling
