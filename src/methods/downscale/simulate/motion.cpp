#include "methods/downscale/simulate/motion.hpp"

#include <algorithm>
#include <cmath>

#include "core/random.hpp"

namespace ombros::downscale {

std::optional<Velocity> given_motion(const SeriesTable& table, Seconds instant) {
  const std::vector<float>& u = table.find("u")->values;
  const std::vector<float>& v = table.find("v")->values;
  const auto row = [&](int64_t i) -> std::optional<Velocity> {
    if (i < 0 || i >= table.time.count || std::isnan(u[i] + v[i])) return std::nullopt;
    return Velocity{u[i], v[i]};
  };
  const Seconds step = table.time.step;
  if (step == 0) return row(0);
  const Seconds since = instant - table.time.start - step / 2;
  const int64_t i = floor_div(since, step);
  const double share = static_cast<double>(since - i * step) / static_cast<double>(step);
  const std::optional<Velocity> before = row(i);
  const std::optional<Velocity> after = row(i + 1);
  if (before && after) return between(*before, *after, share);
  if (before || after) return before ? before : after;
  return row(share < 0.5 ? i - 1 : i + 2);
}

ArchiveMotion::ArchiveMotion(const Model& model) {
  constexpr size_t kFewestInSeason = 5;
  constexpr double kStormsAtRest = 8;
  std::vector<Velocity> all;
  for (const auto& [start, velocity] : model.storms) {
    by_season_[season_of(start)].push_back(velocity);
    all.push_back(velocity);
    usual_ = between(usual_, velocity, 1 / (static_cast<double>(all.size()) + kStormsAtRest));
  }
  for (std::vector<Velocity>& season : by_season_) {
    if (season.size() < kFewestInSeason) season = all;
  }
}

Velocity ArchiveMotion::at(uint64_t seed, int64_t realization, Seconds instant) const {
  constexpr Seconds kHeld = 12 * kHour;
  constexpr double kTurnS = 2 * kHour;
  const auto drawn = [&](int64_t number) {
    const std::vector<Velocity>& storms = by_season_[season_of(number * kHeld)];
    if (storms.empty()) return Velocity{};
    return storms[Random(seed, "motion", realization, number).below(std::ssize(storms))];
  };
  const int64_t number = floor_div(instant, kHeld);
  const double share = static_cast<double>(instant - number * kHeld) / kTurnS;
  return share >= 1 ? drawn(number) : between(drawn(number - 1), drawn(number), share);
}

}  // namespace ombros::downscale
