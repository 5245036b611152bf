#include "methods/shared/direct_sampling/series_sampler.hpp"

#include <stdexcept>

#include "methods/shared/direct_sampling/informed_days.hpp"
#include "methods/shared/direct_sampling/season.hpp"
#include "methods/shared/direct_sampling/series_scanner.hpp"

namespace ombros::direct_sampling {
namespace {

constexpr int64_t kPatchesBetweenPolls = 1 << 10;
/// A patch fits best beside its own neighbours, and so would grow into long copies of the record.
constexpr int64_t kLongestRunDays = 7;

/// One variable over the target and a margin on both sides of it.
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

/// One simulation along a random path. Positions count from the start of the left margin.
class RandomPath {
 public:
  RandomPath(const SeriesTraining& training, const SeriesTarget& target, Random random)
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

  std::vector<int32_t> run(Context& context) {
    sources_.assign(target_.days, SeriesSampler::kNoSource);
    enter_given();
    enter_fixed();
    std::vector<Patch> path = open_patches();
    random_.shuffle(std::span(path));
    for (int64_t step = 0; step < std::ssize(path); ++step) {
      if (step % kPatchesBetweenPolls == 0) context.poll();
      copy(choose(path[step]), path[step]);
    }
    return std::move(sources_);
  }

 private:
  [[nodiscard]] int64_t length() const { return target_.days + 2 * int64_t{margin_}; }

  void enter_given() {
    first_day_ = target_.first_day - margin_;
    visited_.reset(length());
    for (Track& track : tracks_) {
      track.codes.assign(length(), Quantiser::kGap);
      track.informed.reset(length());
      if (track.wave < 0 && track.given.values.empty()) continue;
      const int beyond = margin_ - track.plane->neighbourhood.radius;
      for (int64_t at = beyond; at < length() - beyond; ++at) {
        track.codes[at] = track.plane->quantiser(given_value(track, first_day_ + at));
        if (track.codes[at] != Quantiser::kGap) track.informed.add(at);
      }
    }
  }

  void enter_fixed() {
    for (const FixedSources& fixed : target_.fixed) {
      for (int64_t i = 0; i < std::ssize(fixed.sources); ++i) {
        const int64_t at = fixed.first_day + i - first_day_;
        if (at < 0 || at >= length() || fixed.sources[i] == SeriesSampler::kNoSource) continue;
        copy(training_.candidate_of(fixed.sources[i]), {static_cast<int32_t>(at), 1});
      }
    }
  }

  static double given_value(const Track& track, int64_t day) {
    if (track.wave >= 0) return season_wave(day, track.wave);
    const int64_t index = day - track.given.first_day;
    const bool is_inside = index >= 0 && index < std::ssize(track.given.values);
    return is_inside ? track.given.values[index] : std::numeric_limits<double>::quiet_NaN();
  }

  /// Cuts the days that lack a copied variable into patches; the first has a random length.
  [[nodiscard]] std::vector<Patch> open_patches() {
    const int whole = training_.patch_days();
    auto longest = static_cast<int>(whole > 1 ? 1 + random_.below(whole) : 1);
    std::vector<Patch> open;
    for (int32_t at = margin_; at < margin_ + target_.days; ++at) {
      const auto lacks = [&](const Track& track) {
        return track.plane->copied && track.codes[at] == Quantiser::kGap;
      };
      if (std::ranges::none_of(tracks_, lacks)) continue;
      if (target_.is_left_out && target_.is_left_out(first_day_ + at)) continue;
      if (!open.empty() && open.back().first + open.back().days == at &&
          open.back().days < longest) {
        ++open.back().days;
        continue;
      }
      if (!open.empty()) longest = whole;
      open.push_back({at, 1});
    }
    return open;
  }

  int64_t choose(const Patch& patch) {
    if (path_neighbours_ > 0) visited_.find_closest(patch, margin_, path_neighbours_, path_lags_);
    for (Track& track : tracks_) {
      const Neighbourhood& reach = track.plane->neighbourhood;
      if (!track.follows_path) {
        track.informed.find_closest(patch, reach.radius, reach.neighbours, track.lags);
      }
    }
    for (int radius = margin_; radius >= 0; radius = farthest_ > 0 ? farthest_ / 2 : -1) {
      const int64_t candidate = find_new(patch, patterns(patch, radius));
      if (candidate >= 0) return candidate;
    }
    // The share is empty, or what is given on this day is lacking wherever it could be compared.
    const int64_t candidate =
        scanner_.find(patterns(patch, -1), first_day_ + patch.first, true, random_);
    if (candidate < 0) throw std::logic_error("the training record has no day to copy");
    return candidate;
  }

  /// Searches again while the choice would make too long a copy: once for each side at most.
  int64_t find_new(const Patch& patch, std::span<const Pattern> around) {
    int64_t candidate = scanner_.find(around, first_day_ + patch.first, false, random_);
    while (training_.patch_days() > 1 && candidate >= 0 &&
           run_days(candidate, patch) > kLongestRunDays) {
      scanner_.bar(candidate);
      candidate = scanner_.find(around, first_day_ + patch.first, false, random_);
    }
    scanner_.lift_bars();
    return candidate;
  }

  /// How many consecutive days of the training the simulation would repeat with this candidate.
  [[nodiscard]] int64_t run_days(int64_t candidate, const Patch& patch) const {
    int64_t first = patch.first - margin_;
    int64_t end = first + patch.days;
    const int64_t shift = training_.day_of(candidate) - first;
    while (first > 0 && first + shift > 0 && sources_[first - 1] == first - 1 + shift) --first;
    while (end < target_.days && sources_[end] == end + shift) ++end;
    return end - first;
  }

  /// The patterns round a patch, without neighbours beyond `radius`; the season always stays.
  std::span<const Pattern> patterns(const Patch& patch, int radius) {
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
      const int16_t* codes = &track.codes[patch.first];
      int found = most;
      while (found > 0 && patch.distance(lags.values[found - 1]) > reach) --found;
      for (int i = 0; i < found; ++i) {
        const int lag = lags.values[i];
        // Field by field: a whole Term would be built on the stack and stall its own copy.
        track.terms[i].codes = centre + lag * years;
        track.terms[i].code = codes[lag];
      }
      if (found == 0) continue;
      farthest_ = std::max(farthest_, patch.distance(lags.values[found - 1]));
      patterns_[count] = plane.scalings[found];
      patterns_[count++].terms = std::span(track.terms).first(found);
    }
    return std::span(patterns_).first(count);
  }

  void copy(int64_t candidate, const Patch& patch) {
    const int32_t source = training_.day_of(candidate);
    for (int32_t i = 0; i < patch.days; ++i) {
      const int32_t at = patch.first + i;
      visited_.add(at);
      if (at >= margin_ && at < margin_ + target_.days) sources_[at - margin_] = source + i;
      for (Track& track : tracks_) {
        if (!track.plane->copied || track.codes[at] != Quantiser::kGap) continue;
        track.codes[at] = training_.codes(*track.plane)[candidate + i * training_.years()];
        if (!track.follows_path) track.informed.add(at);
      }
    }
  }

  const SeriesTraining& training_;
  const SeriesTarget& target_;
  Random random_;
  SeriesScanner scanner_;
  std::vector<Track> tracks_;
  std::vector<Pattern> patterns_;
  std::vector<int32_t> sources_;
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

std::vector<int32_t> SeriesSampler::simulate(const SeriesTarget& target, Random random,
                                             Context& context) const {
  return RandomPath(*training_, target, random).run(context);
}

}  // namespace ombros::direct_sampling
