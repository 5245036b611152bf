#include "methods/ds_fields/day_ranking.hpp"

#include <algorithm>

#include "methods/direct_sampling/season.hpp"

namespace ombros::ds_fields {

namespace ds = direct_sampling;

DayRanking::DayRanking(const ds::SeriesSetup& setup)
    : training_(setup), scan_fraction_(setup.scan_fraction), keys_(training_.slots()) {
  for (const auto& plane : training_.planes()) {
    longest_radius_ = std::max(longest_radius_, plane.neighbourhood.radius);
  }
  for (int64_t slot = 0; slot < training_.slots(); ++slot) {
    days_.push_back(training_.delays()[slot] == 0 ? -1 : training_.day_of(slot));
  }
}

std::vector<DayRanking::Scored> DayRanking::score(std::span<const DailySeries> given, int64_t day,
                                                  int radius,
                                                  const std::vector<bool>& allowed) const {
  const auto& planes = training_.planes();
  std::vector<std::vector<ds::Term>> terms(planes.size());
  std::vector<ds::Pattern> patterns;
  for (size_t k = 0; k < planes.size(); ++k) {
    const auto& plane = planes[k];
    const bool is_season = k >= given.size();
    const int reach =
        std::min(plane.neighbourhood.radius, is_season ? std::max(radius, 0) : radius);
    // The lags 0, -1, 1, -2, 2, ...
    for (int lag = 0; std::abs(lag) <= reach; lag = lag < 0 ? -lag : -lag - 1) {
      const double value = is_season
                               ? ds::season_wave(day + lag, static_cast<int>(k - given.size()))
                               : given[k].at(day + lag);
      if (!std::isnan(value))
        terms[k].push_back({training_.codes(plane, lag), plane.quantiser(value)});
      if (std::ssize(terms[k]) == plane.neighbourhood.neighbours) break;
    }
    if (terms[k].empty()) continue;
    patterns.push_back(plane.scalings[terms[k].size()]);
    patterns.back().terms = terms[k];
  }
  std::vector<uint16_t> scores(training_.slots());
  ds::score_candidates({patterns, keys_.data(), training_.delays().data(), 0, ds::kRejected,
                        training_.acceptable(), scores.data()},
                       0, training_.slots());
  std::vector<Scored> scored;
  for (size_t slot = 0; slot < scores.size(); ++slot) {
    if (days_[slot] >= 0 && scores[slot] != ds::kRejected && allowed[days_[slot]]) {
      scored.push_back({scores[slot], days_[slot]});
    }
  }
  return scored;
}

std::vector<int32_t> DayRanking::draw(std::span<const DailySeries> given, int64_t day,
                                      const std::vector<bool>& allowed, int count,
                                      Random& random) const {
  // The farthest neighbours are dropped while gaps rule out most of the allowed days.
  const auto enough = static_cast<size_t>(std::ranges::count(allowed, true) + 1) / 2;
  std::vector<Scored> scored;
  for (int radius = longest_radius_;; radius = radius > 0 ? radius / 2 : -1) {
    scored = score(given, day, radius, allowed);
    if (scored.size() >= enough || radius < 0 || (radius == 0 && !scored.empty())) break;
  }

  // A scan that meets no candidate is repeated, which wraps the rank round.
  std::vector<int64_t> ranks(count);
  for (int64_t& rank : ranks) {
    const double misses = random.exponential() / -std::log1p(-scan_fraction_);
    rank = static_cast<int64_t>(std::fmod(misses, static_cast<double>(scored.size())));
  }
  const auto last = scored.begin() + std::ranges::max(ranks);
  std::ranges::nth_element(scored, last);
  std::erase_if(scored, [worst = last->score](const Scored& one) { return one.score > worst; });
  std::ranges::sort(scored);

  std::vector<int32_t> days;
  for (const int64_t rank : ranks) {
    const auto equals = std::ranges::equal_range(scored, scored[rank].score, {}, &Scored::score);
    days.push_back(equals[random.below(std::ssize(equals))].day);
  }
  return days;
}

}  // namespace ombros::ds_fields
