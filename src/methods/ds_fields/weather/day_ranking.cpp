#include "methods/ds_fields/weather/day_ranking.hpp"

#include <algorithm>
#include <cassert>

#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::ds_fields {
namespace {

Daily season(int wave, const Days& days) {
  Daily series{days.first, std::vector<float>(days.count)};
  for (int64_t i = 0; i < days.count; ++i) {
    series.values[i] = static_cast<float>(direct_sampling::season_wave(days.first + i, wave));
  }
  return series;
}

}  // namespace

DayRanking::DayRanking(const direct_sampling::SeriesSetup& setup)
    : scan_fraction_(setup.scan_fraction) {
  for (const auto& variable : setup.variables) add_track(variable);
  const Days training{setup.first_day, std::ssize(setup.variables.front().training)};
  for (const int wave : {0, 1}) {
    add_track({season(wave, training).values, setup.season[wave]});
    tracks_.back().range = 1;  // of the whole year, though the record may be shorter
  }
}

void DayRanking::add_track(const direct_sampling::SeriesVariable& variable) {
  Track track{variable.neighbourhood, variable.categorical};
  float low = INFINITY;
  float high = -INFINITY;
  for (const float value : variable.training) {
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  if (!track.categorical) track.range = high > low ? high - low : INFINITY;
  const int radius = track.neighbourhood.radius;
  track.values.assign(variable.training.size() + 2 * radius, kMissing);
  std::ranges::copy(variable.training, track.values.begin() + radius);
  longest_radius_ = std::max(longest_radius_, radius);
  tracks_.push_back(std::move(track));
}

void DayRanking::raise(std::vector<Scored>& scored, const Track& track, const Daily& given,
                       int64_t day, int radius) {
  const auto [own_radius, neighbours, threshold] = track.neighbourhood;
  const float cap = track.categorical ? 1 : INFINITY;
  std::vector<float> sums(scored.size());
  int found = 0;
  // The lags 0, -1, 1, -2, 2, ...
  for (int lag = 0; std::abs(lag) <= std::min(radius, own_radius) && found < neighbours;
       lag = lag < 0 ? -lag : -lag - 1) {
    const float value = given.on(day + lag);
    if (std::isnan(value)) continue;
    ++found;
    const float* lagged = track.values.data() + own_radius + lag;
    for (size_t i = 0; i < sums.size(); ++i) {
      sums[i] += std::min(std::abs(lagged[scored[i].day] - value), cap);  // keeps a NaN
    }
  }
  if (found == 0) return;
  const auto budget = static_cast<float>(threshold * track.range * found);
  for (size_t i = 0; i < sums.size(); ++i) {
    scored[i].score = std::isnan(sums[i]) ? kMissing : std::max(scored[i].score, sums[i] / budget);
  }
}

std::vector<DayRanking::Scored> DayRanking::score(std::span<const Daily> given, int64_t day,
                                                  int radius,
                                                  std::span<const int32_t> candidates) const {
  std::vector<Scored> scored(candidates.size());
  for (size_t i = 0; i < scored.size(); ++i) scored[i] = {1, candidates[i]};
  for (size_t k = 0; k < given.size(); ++k) raise(scored, tracks_[k], given[k], day, radius);
  for (const int wave : {0, 1}) {
    const Track& track = tracks_[tracks_.size() - 2 + wave];
    const int reach = track.neighbourhood.neighbours / 2;
    raise(scored, track, season(wave, {day - reach, 2 * reach + 1}), day, std::max(radius, 0));
  }
  std::erase_if(scored, [](const Scored& one) { return std::isnan(one.score); });
  return scored;
}

std::vector<int32_t> DayRanking::draw(std::span<const Daily> given, int64_t day,
                                      std::span<const int32_t> candidates, int count,
                                      Random& random) const {
  // The farthest neighbours are dropped while gaps rule out most of the candidates.
  std::vector<Scored> scored;
  for (int radius = longest_radius_;; radius = radius > 0 ? radius / 2 : -1) {
    scored = score(given, day, radius, candidates);
    if (2 * scored.size() >= candidates.size() || (radius <= 0 && !scored.empty())) break;
  }

  // P(rank >= r) = (1 - F)^r, so rank = floor(E / -ln(1 - F)) for a standard exponential E. A scan
  // that meets no candidate is repeated, which wraps the rank round.
  assert(!scored.empty());
  std::vector<int64_t> ranks(count);
  for (int64_t& rank : ranks) {
    const double misses = random.exponential() / -std::log1p(-scan_fraction_);
    rank = static_cast<int64_t>(std::fmod(misses, static_cast<double>(scored.size())));
  }
  const auto last = scored.begin() + std::ranges::max(ranks);
  std::ranges::nth_element(scored, last, {}, &Scored::score);
  std::erase_if(scored, [worst = last->score](const Scored& one) { return one.score > worst; });
  std::ranges::sort(scored, {}, [](const Scored& one) { return std::pair(one.score, one.day); });

  std::vector<int32_t> days;
  for (const int64_t rank : ranks) {
    const auto equals = std::ranges::equal_range(scored, scored[rank].score, {}, &Scored::score);
    days.push_back(equals[random.below(std::ssize(equals))].day);
  }
  return days;
}

}  // namespace ombros::ds_fields
