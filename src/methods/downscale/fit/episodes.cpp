#include "methods/downscale/fit/episodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"

namespace ombros::downscale {
namespace {

constexpr double kFewestWetValues = 1000;
constexpr size_t kFewestSeasonDays = 8;

int64_t day_of(const Archive& archive, const Episode& episode) {
  return floor_div(archive.start_of(episode.first_period), kDay);
}

/// Cuts the runs of wet periods into pieces of up to `longest`, of nearly equal length.
std::vector<Episode> all_episodes(const Archive& archive, const Scales& scales,
                                  const Survey& survey, int64_t longest) {
  // Drizzle and clutter say nothing about the rain that matters.
  float wettest = 0;
  for (const float rate : survey.rates_mm_h) wettest = std::fmax(wettest, rate);
  const float least = std::min(0.01F, wettest / 30);
  std::vector<Episode> episodes;
  for (int64_t first = 0; first < archive.periods(); ++first) {
    int64_t count = 0;
    while (first + count < archive.periods() && survey.rates_mm_h[first + count] > least &&
           archive.start_of(first + count) ==
               archive.start_of(first) + count * scales.coarse_step) {
      ++count;
    }
    const int64_t pieces = ceil_div(count, longest);
    for (int64_t piece = 0; piece < pieces; ++piece) {
      Episode episode{first + count * piece / pieces};
      episode.periods = first + count * (piece + 1) / pieces - episode.first_period;
      for (const float rate :
           std::span(survey.rates_mm_h).subspan(episode.first_period, episode.periods)) {
        episode.rate_mm_h += rate / static_cast<double>(episode.periods);
      }
      // Heavy rain matters more, but one storm should not decide all. Where the coarse rain cannot
      // tell showers from even rain, the hours count alike, so that the usual kind is learnt.
      const double power = scales.shows_roughness ? 0.25 : 0;
      episode.weight = std::pow(episode.rate_mm_h, power) * static_cast<double>(episode.periods);
      episodes.push_back(episode);
    }
    first += std::max<int64_t>(0, count - 1);
  }
  return episodes;
}

std::array<int32_t, kSeasons> textures_by_season(const Archive& archive,
                                                 const std::vector<Episode>& episodes) {
  std::array<std::set<int64_t>, kSeasons> days;
  for (const Episode& episode : episodes) {
    for (int64_t i = 0; i < episode.periods && episode.rate_mm_h > 0.03; ++i) {
      const Seconds start = archive.start_of(episode.first_period + i);
      days[season_of(start)].insert(floor_div(start, kDay));
    }
  }
  std::array<int32_t, kSeasons> own{};
  int32_t count = 0;
  for (int season = 0; season < kSeasons; ++season) {
    own[season] = days[season].size() >= kFewestSeasonDays ? count++ : -1;
  }
  std::array<int32_t, kSeasons> textures{};
  for (int season = 0; season < kSeasons; ++season) {
    for (const int away : {2, 1, 3, 0}) {  // the nearest last
      const int32_t other = own[(season + away) % kSeasons];
      if (other >= 0) textures[season] = other;
    }
  }
  return textures;
}

/// All of them if they are few. Otherwise they are drawn by their weights, at even steps through
/// the ranks of their rates, and each then weighs as much as those that it stands for.
std::vector<Episode> thinned(std::vector<Episode> episodes, double values_in_period) {
  double weight = 0;
  double values = 0;
  for (const Episode& episode : episodes) {
    weight += episode.weight;
    values += values_in_period * static_cast<double>(episode.periods);
  }
  const auto count = static_cast<double>(episodes.size());
  const double wanted =
      std::clamp(count * Sample::kValues / values, Sample::kFewestEpisodes, 200.0);
  if (count <= wanted) return episodes;
  std::ranges::stable_sort(episodes, {}, &Episode::rate_mm_h);
  const double stride = weight / wanted;
  std::vector<Episode> kept;
  double passed = stride / 2;
  for (Episode& episode : episodes) {
    const double draws =
        std::floor((passed + episode.weight) / stride) - std::floor(passed / stride);
    passed += episode.weight;
    episode.weight = draws * stride;
    if (draws > 0) kept.push_back(episode);
  }
  return kept;
}

/// Every fourth day, since the hours of one day are alike; of a single day, its last episode.
void hold_back(const Archive& archive, std::vector<Episode>& episodes) {
  int64_t days_passed = 0;
  for (size_t i = 1; i < episodes.size(); ++i) {
    if (day_of(archive, episodes[i]) != day_of(archive, episodes[i - 1])) ++days_passed;
    episodes[i].is_held_back = days_passed % 4 == 1;
  }
  if (days_passed == 0 && episodes.size() > 1) episodes.back().is_held_back = true;
}

}  // namespace

int64_t Sample::longest_episode(const Scales& scales, int64_t values_in_period) {
  constexpr int64_t kMostValues = 4'000'000;
  return std::clamp<int64_t>(kMostValues / values_in_period, 1,
                             std::max<int64_t>(4, 2 * kHour / scales.coarse_step));
}

Sample::Sample(const Experiment& experiment, const Archive& archive, const Scales& scales,
               const Survey& survey, int64_t window_cells, bool allows_seasons) {
  if (survey.wet_values < kFewestWetValues) {
    experiment.fail(
        "inputs.fine",
        fmt::format("is too dry to fit: {} of its values{} are above {} mm/h, and at least {} are "
                    "needed; give radar of rainy days, and check its `units`",
                    count_text(static_cast<int64_t>(survey.wet_values)),
                    experiment.training.is_given() ? " in `training`" : "", Survey::kWetMmH,
                    count_text(static_cast<int64_t>(kFewestWetValues))));
  }
  const int64_t values_in_period = window_cells * scales.factor();
  const std::vector<Episode> all =
      all_episodes(archive, scales, survey, longest_episode(scales, values_in_period));
  if (allows_seasons) texture_of_season = textures_by_season(archive, all);
  textures = std::ranges::max(texture_of_season) + 1;
  for (int32_t texture = 0; texture < textures; ++texture) {
    std::vector<Episode> own;
    for (Episode episode : all) {
      episode.texture = texture_of_season[season_of(archive.start_of(episode.first_period))];
      if (episode.texture == texture) own.push_back(episode);
    }
    own = thinned(std::move(own), static_cast<double>(values_in_period));
    episodes.insert(episodes.end(), own.begin(), own.end());
  }
  std::ranges::sort(episodes, {}, &Episode::first_period);
  hold_back(archive, episodes);
}

}  // namespace ombros::downscale
